cimport cython
from rcbf_ros cimport c_math as math

cdef double _GRAVITY, _LOCK, _LEAST_LOAD, _LEAST_SPREAD, _STABLE, _STEADY, _BRAKING_GRIP, _REACH

@cython.final
cdef class Model:
    cdef readonly double mass, inertia, a, b, wheelbase, height, grip, nose, tail, half_width
    cdef readonly double gain, spread, offset, delay, lag, lock
    cdef readonly double acceleration, deceleration, brake_delay, hardest, lateral_grip, step, longest_tick
    cdef readonly object estimate, withdrawal
    cdef double _front, _rear, _rate, _jerk
    cdef double _front_shift, _rear_shift, _coasting, _push, _pushed, _trailing

    cpdef double rate(self, double speed) noexcept
    cpdef double front_stiffness(self, double push) noexcept
    cpdef double rear_stiffness(self, double push) noexcept
    cpdef double effective_wheelbase(self, double speed, double push) noexcept
    cdef double _understeer(self, double push) noexcept
    cpdef double steering_for(self, double speed) noexcept
    cpdef double ramp(self, double speed, double share) noexcept
    cpdef double tyre_time(self, double speed) noexcept
    cpdef double response_time(self, double speed, double age) noexcept
    cpdef double reach(self, double speed, double age) noexcept

@cython.final
cdef class State:
    cdef public double x, y, yaw, speed, slip, turn, wheel, cos, sin

    cpdef read(self, motion)
    cpdef void rotate(self, double angle) noexcept
    cpdef void assign(self, State other) noexcept

@cython.final
cdef class Step:
    cdef Model _model
    cdef double _per_mass, _per_inertia, _released
    cdef readonly double fade, mean_fade, implicit, front_load, rear_load
    cdef readonly double slip_slip, slip_turn, slip_wheel, turn_slip, turn_turn, turn_wheel

    cpdef void prepare(self, double speed, double push) noexcept
