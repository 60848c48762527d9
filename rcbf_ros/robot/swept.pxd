cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.robot.reach cimport Reach
from rcbf_ros.world.body cimport Body, squared_to_segment
from rcbf_ros.world.memory cimport OccupancyMemory

cdef long SEEN, _BACK, _AHEAD, _RIGHT, _LEFT, _LOW, _HIGH, _EARLY, _LATE, _X, _Y, _RADIUS, _VX
cdef long _VY
cdef double _SIGHTS

@cython.final
cdef class SweptBody:
    cdef Body _body
    cdef Reach _reach
    cdef double _angle, _spacing, _x, _y, _cos, _sin
    cdef long[::1] _near, _candidates
    cdef double[:, ::1] _turned, _outline, _boxes

    @cython.locals(gaps='double[::1]', k=long)
    cpdef standing(self, double[:, ::1] discs)
    @cython.locals(gaps='double[::1]', rows='double[:, ::1]', k=long, i=long, candidate=long, near=long, held=bint)
    cpdef gaps(self, double[:, ::1] discs, double enough, double growth)
    @cython.locals(rows='double[:, ::1]', k=long, i=long, count=long)
    cdef long _gather(self, double[:, ::1] discs, double enough)
    @cython.locals(between=long, j=long, k=long, n=long)
    cdef void _narrow(self, double[::1] gaps, long near, double low, double high) noexcept
    @cython.locals(least=double, lowest=double, highest=double, inside=bint, corner=long)
    cdef double _to_box(self, long n) noexcept
    @cython.locals(rows='double[:, ::1]', level=long, last=long, k=long, j=long, parts=long, moved=double)
    cpdef long sight(self, OccupancyMemory memory, at)
    @cython.locals(rows='double[:, ::1]', level=long, n=long)
    cdef long _sight(self, OccupancyMemory memory, long k, double heading) noexcept
