cimport cython
from rcbf_ros cimport c_math as math

cdef long _S, _X, _Y, _HEADING, _BEND, _LEFT, _RIGHT, _COS, _SIN, _SLOPE
cdef double _LEAST_RADIUS

@cython.final
cdef class Curve:
    cdef readonly double[:, ::1] nodes
    cdef readonly bint closed
    cdef readonly long last
    cdef readonly double length, s, offset, heading, bend, left, right
    cdef double _x, _y, _yaw, _cos, _sin, _most_left, _most_right
    cdef double[:, ::1] _derived

    @cython.locals(node=long)
    cdef _derive(self)
    @cython.locals(other=Curve)
    cpdef Curve placed(self, double x, double y, double yaw, double left, double right)
    cpdef long locate(self, double x, double y, long node) noexcept
    cpdef double curvature_at(self, double s, long node) noexcept
    cdef inline long _descend(self, double x, double y, long node, long way, double least) noexcept
    cdef long _neighbour(self, long node, long way) noexcept
    cdef double _squared(self, double x, double y, long node) noexcept
