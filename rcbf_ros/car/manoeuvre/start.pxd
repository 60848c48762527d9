cimport cython

from rcbf_ros.car.manoeuvre.model cimport Model, State

@cython.final
cdef class Start:
    cdef readonly Model model
    cdef readonly State state
    cdef readonly double age, way, fastest, slowest, rollback, acceleration, part
    cdef readonly double along_error, aside_error, yaw_error, turn_error, drift_error, wheel_error
    cdef readonly long lead, brake_lead
    cdef double[::1] sent, sizes, targets
