cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.history cimport CommandHistory
from rcbf_ros.car.manoeuvre.model cimport Model, State
from rcbf_ros.car.speed_log cimport SpeedLog

@cython.final
cdef class Start:
    cdef readonly Model model
    cdef readonly State state
    cdef readonly double age, way, fastest, slowest, rollback, acceleration, part
    cdef readonly double along_error, aside_error, yaw_error, turn_error, drift_error, wheel_error
    cdef readonly long lead, brake_lead
    cdef readonly double speed_error
    cdef double _s_error, _e_error, _e_dot_error
    cdef double[::1] sent, sizes, targets

    cpdef set_state(self, motion, double age, double way, double psi)
    @cython.locals(k=long, sent=list, sizes=list, wheel=double, size=double)
    cpdef set_commands(self, CommandHistory steering, SpeedLog speeds, double now, double acceleration)
