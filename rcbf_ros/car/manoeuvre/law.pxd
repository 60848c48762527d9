cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.manoeuvre.model cimport Model, State
from rcbf_ros.world.curve cimport Curve

cdef double _DAMPING, _YAW_DAMPING, _PREVIEW, _TURN

@cython.final
cdef class Law:
    cdef Model _model
    cdef public long node
    cdef readonly double by_x, by_y, by_yaw, by_slip, by_turn

    cpdef double steer(self, Curve guide, State x, double way, double braking, double age) noexcept
