cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.robot.reach cimport Reach
from rcbf_ros.world.body cimport Body, squared_to_segment
from rcbf_ros.world.box cimport Box, Tube
from rcbf_ros.world.memory cimport OccupancyMemory

cdef long AHEAD, BACK, EARLY, HIGH, LATE, LEFT, LOW, RIGHT, SEEN, UNSEEN, _X, _Y, _RADIUS, _VX
cdef long _VY
cdef double _SLACK, _SIGHTS

@cython.final
cdef class SweptBody:
    cdef public long work
    cdef readonly double slack
    cdef Body _body
    cdef double _spacing, _x, _y, _cos, _sin, _left, _right, _bottom, _top
    cdef double[:, ::1] _turned, _rim

    @cython.locals(gaps='double[::1]', k=long)
    cpdef standing(self, double[:, ::1] discs)
    @cython.locals(rows='double[:, ::1]', k=long, i=long, last=long, is_held=bint, least=double)
    cpdef double least(self, Reach reach, double[:, ::1] discs, double[::1] floors, double growth, double since, double at_least, double enough) noexcept
    @cython.locals(heading=double, least=double, distance=double)
    cdef double _to_turning_body(self, double low, double high, double enough) noexcept
    @cython.locals(least=double, lowest=double, highest=double, inside=bint, corner=long, k=long)
    cdef double _to_body(self, double heading) noexcept
    @cython.locals(rows='double[:, ::1]', tube=Tube, box=Box, k=long, corner=long, east=double, north=double, yaw=double, x=double, y=double, ahead=double, behind=double, side=double)
    cpdef Tube tube(self, Reach reach)
    @cython.locals(rows='double[:, ::1]', level=long, last=long, k=long, j=long, parts=long, moved=double, column=long)
    cpdef long sight(self, Reach reach, OccupancyMemory memory)
    @cython.locals(rows='double[:, ::1]', level=long, n=long)
    cdef long _sight(self, Reach reach, OccupancyMemory memory, long k, double heading) noexcept
