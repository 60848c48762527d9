cimport cython
from rcbf_ros cimport c_math as math

@cython.final
cdef class Body:
    cdef readonly double[:, ::1] corners
    cdef readonly long count
    cdef readonly double radius, lever, reach

    @cython.locals(least=double, inside=bint)
    cpdef double gap(self, double x, double y) noexcept
    cpdef bint covers(self, double dx, double dy, double cos, double sin, double grown) noexcept

cpdef double squared_to_segment(double x0, double y0, double x1, double y1) noexcept
