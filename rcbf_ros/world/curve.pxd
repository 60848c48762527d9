cimport cython
from libc cimport math

cdef double _LEAST_RADIUS

@cython.final
cdef class Curve:
    cdef readonly object nodes
    cdef readonly bint closed
    cdef readonly long last
    cdef readonly double s, offset, heading, bend, left, right
    cdef double[::1] _s, _x, _y, _heading, _curvature, _left, _right, _cos, _sin

    cpdef long locate(self, double x, double y, long node) noexcept
    cpdef double curvature_at(self, double s, long node) noexcept
    cdef long _descend(self, double x, double y, long node, long way) noexcept
    cdef long _neighbour(self, long node, long way) noexcept
    cdef double _squared(self, double x, double y, long node) noexcept
