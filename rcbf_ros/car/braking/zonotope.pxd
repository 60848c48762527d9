cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.braking.law cimport Law
from rcbf_ros.car.braking.model cimport Model, State, Step
from rcbf_ros.car.braking.start cimport Start
from rcbf_ros.world.curve cimport Curve

cdef long _RESPONSES, _MEMORY
cdef double _FOR_TIMING, _STEEPEST, _MOST_COURSE, _MOST_OFFSET

@cython.final
cdef class Zonotope:
    cdef readonly Law law
    cdef readonly State state
    cdef readonly double front, rear, along, askew, dx, dy, turned, slid
    cdef Model _model
    cdef Step _step
    cdef Start _start
    cdef Curve _reference
    cdef long _count
    cdef double _lateness, _shortened, _middle, _slope, _rest
    # Sized by _RESPONSES and _MEMORY. A list of another length is refused.
    cdef double[32] _off_x, _off_y, _off_yaw, _off_slip, _off_turn, _off_wheel, _wanted, _targets
    cdef double[256] _command, _loose, _size
    cdef double[256][32] _feedback

    @cython.locals(k=long)
    cpdef void begin(self, Start start, Curve reference, double steering, double lateness) noexcept
    cdef void _add_error(self, double x, double y, double yaw, double slip, double turn, double wheel) noexcept
    cpdef long spare_responses(self) noexcept
    @cython.locals(row=long)
    cpdef void add_response(self, long step) noexcept
    @cython.locals(i=long, noise=double, bound=double, loose=double, size=double, along=double)
    cpdef bint steer(self, long step, double braking) noexcept
    cdef void _limit(self, double value, double bound, double limit) noexcept
    @cython.locals(i=long, target=double, wheel=double, slip=double, turn=double, turned=double, yaw=double, front=double, rear=double, along=double, aside=double, askew=double, sliding=double, error=double, command=double, near=double, far=double)
    cpdef double advance(self, long k, double speed, double push, double softness) noexcept

cdef double _tangent(double angle) noexcept
