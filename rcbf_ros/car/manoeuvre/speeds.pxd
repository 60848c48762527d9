cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.manoeuvre.start cimport Start

@cython.final
cdef class Speeds:
    cdef Start _start
    cdef long _limit
    cdef readonly long steps
    cdef readonly double share, peak, duration
    cdef readonly bint ramped
    cdef public bint eased
    cdef readonly double[::1] latest, earliest, distance

    cpdef double arriving(self, double command) noexcept
    cpdef bint plan(self, double command, double share, bint ramped, long hold) noexcept
    cdef double mean(self, double[::1] speeds, long k) noexcept
    cpdef double braking(self, double speed) noexcept
    cpdef double last_time_at(self, double distance) noexcept
    cdef double _lowered(self, double command) noexcept
    cdef double _toward(self, double speed, double target) noexcept
