cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.body cimport Body
from rcbf_ros.world.view cimport View

cdef long _RETURN, _CLEAR, _SILENT, _BLANK, _OWN, _FREE, _HEIGHT, _LOW, _HIGH, _DROPOUT
cdef double OVERSHOOT, _DROPOUT_ANGLE, _MAST, _EDGE, _TOO_NEAR

@cython.final
cdef class Reader:
    cdef const double[:, ::1] _directions
    cdef Body _body
    cdef bint _blank_is_clear, _tells_near
    cdef long _count, _returns
    cdef double _resolution, _own, _overshoot, _xx, _xy, _yx, _yy, _x, _y
    cdef double _step, _nearest, _farthest, _turn, _width, _left, _right, _bottom, _top
    cdef long[::1] _kinds, _beams
    cdef double[:, ::1] _discs, _points, _relief

    cdef void _aim(self, long beam) noexcept
    @cython.locals(k=long, kind=long, distance=double, free=double, x=double, y=double, z=double)
    cdef void _read(self, View view, const double[::1] ranges) noexcept
    cdef long _kind(self, double distance) noexcept
    @cython.locals(left=double, right=double, bottom=double, top=double, size=double)
    cdef void _add(self, double x, double y, double z, double width) noexcept
    @cython.locals(first=long, before=long, k=long, inside=long)
    cdef void _bridge(self, View view) noexcept
