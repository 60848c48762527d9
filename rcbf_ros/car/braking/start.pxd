cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.braking.model cimport Model, State
from rcbf_ros.kernel.history cimport History

cdef long SPEED

@cython.final
cdef class Start:
    cdef readonly Model model
    cdef readonly State state
    cdef readonly bint capped, eased
    cdef readonly double age, direction, fastest, slowest, rollback, acceleration, part
    cdef readonly double along_error, aside_error, yaw_error, turn_error, drift_error, wheel_error
    cdef readonly double speed_error, highest, lowest
    cdef readonly long lead, brake_lead
    cdef double[::1] sent, sizes, targets

    @cython.locals(x=State)
    cdef _read_state(self, motion, double psi, double ceiling)
    @cython.locals(wheel=double, size=double)
    cdef _read_steering(self, History history, double now)
    @cython.locals(k=long)
    cdef _read_speeds(self, History history, double now, double excess)
