cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.box cimport Box

cdef long _RADIUS, _AGE, _LEADS, _CUT

@cython.final
cdef class Traffic:
    cdef readonly long count
    cdef long _legs
    cdef double _interval, _deceleration, _direction, _same_way
    cdef double[:, ::1] _movers
    cdef double[:, :, ::1] _tracks

    @cython.locals(mover=long, least=double)
    cpdef double distance(self, Box box, Box first, double enough, bint surely) noexcept
    @cython.locals(leg=long, early=double, late=double, end=double, share=double)
    cdef double _to_track(self, Box box, Box first, long mover, double least, double caution) noexcept
    cdef double _braked(self, Box box, Box first, long mover, double time) noexcept
    cdef long _leg_at(self, double time) noexcept
