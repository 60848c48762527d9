cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.manoeuvre.speeds cimport Speeds
from rcbf_ros.car.manoeuvre.start cimport Start

cdef long _BRAKING_STEPS, _RUN_OUT_STEPS
cdef double _LEAST_STEP, _HEADROOM, _GRIP

@cython.final
cdef class Stations:
    cdef Start _start
    cdef Speeds _speeds
    cdef double _comfort
    cdef readonly long rest, last, committed, piece
    cdef readonly double response
    cdef public double grip_share
    cdef double[::1] length, early, late, reach, most, gentle, slew, ease

    @cython.locals(j=long, k=long, pieces=long)
    cpdef void lay_out(self) noexcept
    cdef double _cruising(self, double distance) noexcept
