cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.braking.speeds cimport Speeds

cdef long _COMMITTED, _PIECE, _BRAKING_STEPS, _RUN_OUT_STEPS
cdef double _LEAST_STEP

@cython.final
cdef class Stations:
    cdef double _comfort, _run_out, _rate_share, _grip_share, _fastest
    cdef readonly long rest, last, committed, piece, most_nodes
    cdef readonly double response
    cdef double[::1] length, early, late, reach, most, gentle, slew, ease

    @cython.locals(j=long, k=long, pieces=long)
    cpdef void lay_out(self, Speeds speeds, double grip_share) noexcept
    cdef double _cruising(self, double distance) noexcept
