cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.body cimport Body
from rcbf_ros.world.view cimport View

cdef long SEEN, _X, _Y, _RADIUS, _Z, _TIME, _DRIVEN, _TURNED, _OWNER
cdef double _KEEP_TURN, _SAME, _RENEWAL, _VAGUE

@cython.final
cdef class OccupancyMemory:
    cdef readonly dict latest
    cdef readonly list views
    cdef public double driven, turned
    cdef readonly long upsets
    cdef Body _body
    cdef View _start
    cdef dict _owners, _former
    cdef list _kept
    cdef long _count
    cdef double _time, _range, _drift, _margin, _leeway, _tried, _speed, _spacing, _x, _y, _cos, _sin, _now
    cdef double[:, ::1] _rows, _rim

    cpdef copy(self, OccupancyMemory other)
    @cython.locals(k=long, count=long, column=long)
    cpdef put(self, sensor, View view, returns, bint private)
    @cython.locals(view=View, start=View)
    cpdef prepare(self, double x, double y, double yaw, double now)
    @cython.locals(k=long)
    cdef bint _may_renew(self, double now) noexcept
    @cython.locals(view=View, best=long)
    cpdef long sight(self, double x, double y) noexcept
    @cython.locals(level=long)
    cpdef long sight_of(self, double[:, ::1] points) noexcept
    @cython.locals(k=long, count=long, rows='double[:, ::1]')
    cpdef remembered(self, double reach)
    cdef bint _stood_on(self, View view, double x, double y) noexcept
    cdef double _error_bound(self, double driven, double turned, double away) noexcept
    cdef bint _is_near(self, double x, double y, View view) noexcept
    @cython.locals(last=View)
    cdef _keep(self, sensor, View view)
    @cython.locals(k=long, row=long)
    cdef _remember(self, View old, double[:, ::1] discs, View view)
    @cython.locals(k=long)
    cdef long _covering(self, double x, double y, double radius, double z, long owner) noexcept
    cdef _make_room(self, View view)
