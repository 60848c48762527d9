cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.braking.model cimport Model, State
from rcbf_ros.world.curve cimport Curve

cdef double _DAMPING, _YAW_DAMPING, _PREVIEW

@cython.final
cdef class Law:
    cdef Model _model
    cdef public long node
    cdef readonly double by_x, by_y, by_yaw, by_slip, by_turn, course
    cdef double _aim, _curvature, _per_curvature

    cpdef double steer(self, Curve reference, State x, double direction, double braking, double age) noexcept
    cpdef double feedforward_error(self, Curve reference, double along, double speed, double error) noexcept
