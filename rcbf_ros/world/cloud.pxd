cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.body cimport Body
from rcbf_ros.world.ground cimport Ground
from rcbf_ros.world.view cimport bearing

cdef long _BLOCK, _BETWEEN_PAUSES, _X, _Y, _Z, _DISTANCE, _SLOPE, _ANGLE, _THEN_X, _THEN_Y
cdef long _FREE, _HEIGHT, _LOW, _HIGH
cdef double _BEAM, _DEPTH, _ASIDE, _NEAREST

@cython.final
cdef class Flattener:
    cdef Body _body
    cdef Ground _ground
    cdef object _mask
    cdef long _beams
    cdef double _eye, _cos, _sin
    cdef double _own, _farthest, _floor, _ceiling, _first, _per_radian, _body_x, _body_y
    cdef double[::1] _ranges, _above, _feet, _heads
    cdef double[:, ::1] _pose, _relief, _block, _travel

    @cython.locals(block=long, first=long, count=long, k=long)
    cdef void _sort(self, const float[:] xs, const float[:] ys, const float[:] zs, const float[:] steps, bint surveys) noexcept
    cdef inline void _place(self, long k, double a, double b, double c) noexcept
    @cython.locals(row=long)
    cdef inline void _carry(self, long k, double step) noexcept
    cdef inline double _between(self, long row, double share, long column) noexcept
    @cython.locals(beam=long, height=double)
    cdef inline void _enter(self, long k, bint surveys) noexcept
