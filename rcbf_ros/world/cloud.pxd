cimport cython
from libc cimport math

from rcbf_ros.world.body cimport Body
from rcbf_ros.world.view cimport bearing

cdef double _TURN, _BEAM, _DEPTH, _ASIDE

@cython.final
cdef class Flattener:
    cdef Body _body
    cdef long _beams
    cdef double _own, _farthest, _floor, _ceiling, _first, _body_x, _body_y
    cdef double[::1] _ranges, _above, _feet, _heads
    cdef double[:, ::1] _pose, _relief

    @cython.locals(m='double[:, ::1]', k=long, beam=long, a=double, b=double, c=double)
    cdef void _sort(self, const float[:] xs, const float[:] ys, const float[:] zs, double eye, double cos, double sin) noexcept
