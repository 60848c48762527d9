cimport cython
from rcbf_ros cimport c_math as math
from rcbf_ros.world.box cimport Box

cdef long _S, _X, _Y, _HEADING, _BEND, _LEFT, _RIGHT, _COS, _SIN, _SLOPE
cdef double _LEAST_RADIUS, _MOST_TURN

@cython.final
cdef class Curve:
    cdef readonly double[:, ::1] nodes
    cdef readonly bint closed
    cdef readonly long last
    cdef readonly double length, s, offset, heading, bend, left, right, cos, sin
    cdef double _x, _y, _yaw, _cos, _sin, _most_left, _most_right
    cdef double[:, ::1] _derived
    cdef Box _box

    @cython.locals(node=long)
    cdef _derive(self)
    @cython.locals(other=Curve)
    cpdef Curve placed(self, double x, double y, double yaw, double left, double right)
    @cython.locals(cos=double, sin=double)
    cpdef long locate(self, double x, double y, long node) noexcept
    @cython.locals(count=long, direction=long, here=long, side=long, width=double, local=Box)
    cpdef double narrowing(self, Box box, double reach, double left, double right, double least) noexcept
    cdef double _to_edge(self, long node, double offset) noexcept
    @cython.locals(node=long, most=double)
    cpdef double flaw(self) noexcept
    cpdef double curvature_at(self, double s, long node) noexcept
    cdef inline long _descend(self, double x, double y, long node, long direction, double least) noexcept
    cdef long _neighbour(self, long node, long direction) noexcept
    cdef double _squared(self, double x, double y, long node) noexcept
