cimport cython
from rcbf_ros cimport c_math as math

cdef long _STEPS
cdef double _SETTLED

@cython.final
cdef class Table:
    cdef readonly double x, y, heading, curvature
    cdef tuple _arguments
    cdef bint _closed
    cdef double[::1] _s, _x, _y, _heading, _curvature

    @cython.locals(low=long, middle=long, high=long)
    cpdef void look_up(self, double s) noexcept
    cpdef tuple project(self, double x, double y, double s)

cdef double _between(double[::1] values, long k, double share) noexcept
