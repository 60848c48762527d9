cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.braking.start cimport Start

cdef long _MOST_STEPS, _LATEST, _EARLIEST, _LEVEL, _ABRUPT, _SLUGGISH, _HALFWAY, _QUARTER
cdef long _PROFILES
cdef double _STEADY, _DOUBLING

@cython.final
cdef class Speeds:
    cdef readonly Start start
    cdef readonly long steps, count
    cdef readonly double share, duration, unsteadiness, rise
    cdef readonly double[:, ::1] profiles
    cdef readonly double[::1] distance
    cdef double[::1] _ramp
    cdef double _late

    @cython.locals(k=long, size=long)
    cdef _plan(self, double command, double hold)
    @cython.locals(k=long)
    cpdef double command(self, double elapsed) noexcept
    @cython.locals(k=long)
    cpdef double fastest(self, double time) noexcept
    cpdef double braking(self, double speed) noexcept
    cpdef double mean(self, long profile, long k) noexcept
    @cython.locals(steps=long)
    cpdef long steps_of(self, long profile) noexcept
    @cython.locals(k=long, apart=double, top=double)
    cdef double _unsteadiness(self) noexcept
    cpdef double last_time_at(self, double distance) noexcept
    @cython.locals(speed=double, k=long)
    cdef void _fill(self, long profile, double fast_from, double fast_until, long steps) noexcept
    cdef double _fast_step(self, double speed, long k) noexcept
    @cython.locals(target=double)
    cdef double _slow_step(self, double speed, long k, double delay) noexcept
