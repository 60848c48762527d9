cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.body cimport Body
from rcbf_ros.world.mixed cimport at_edges, lift_veils
from rcbf_ros.world.view cimport View

cdef long BLANK, CLEAR, MASKED, OWN, RETURN, SILENT, _FREE, _HEIGHT, _LOW, _HIGH, _DROPOUT
cdef long _MOST_EDGES
cdef double OVERSHOOT, ROUNDING, _DROPOUT_ANGLE, _HOLE, _HOLE_ANGLE, _SAME, _MAST, _EDGE
cdef double _TOO_NEAR

@cython.final
cdef class Reader:
    cdef const double[:, ::1] _directions
    cdef Body _body
    cdef View _last
    cdef list _edges
    cdef public object blindness
    cdef readonly bint is_blind
    cdef readonly double unread
    cdef bint _blank_is_clear, _tells_near
    cdef long _count, _returns
    cdef double _resolution, _own, _overshoot, _xx, _xy, _yx, _yy, _x, _y
    cdef double _step, _nearest, _farthest, _turn, _width, _left, _right, _bottom, _top
    cdef long[::1] _kinds, _beams
    cdef double[:, ::1] _discs, _points, _relief

    cdef void _aim(self, long beam) noexcept
    @cython.locals(k=long, unread=long, distance=double)
    cdef void _classify(self, View view, double[::1] ranges) noexcept
    @cython.locals(k=long, place=object)
    cdef _trim_edges(self, View view, double[::1] ranges)
    @cython.locals(x=double, y=double)
    cdef double _locate(self, View view, long beam, double distance) noexcept
    @cython.locals(k=long, kind=long, free=double, z=double)
    cdef void _read(self, View view, const double[::1] ranges) noexcept
    cdef long _kind(self, double distance) noexcept
    @cython.locals(left=double, right=double, bottom=double, top=double, size=double)
    cdef void _add(self, double x, double y, double z, double width) noexcept
    cdef bint _is_open(self, View view, long beam) noexcept
    @cython.locals(k=long)
    cdef void _distrust(self, View view) noexcept
    @cython.locals(k=long, after=long, left=long, right=long, gap=long, inside=long, beam=long)
    cdef void _close_holes(self, View view) noexcept
    @cython.locals(first=long, before=long, k=long, inside=long)
    cdef void _bridge(self, View view) noexcept
