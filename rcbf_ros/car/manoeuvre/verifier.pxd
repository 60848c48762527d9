cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.manoeuvre.law cimport Law
from rcbf_ros.car.manoeuvre.model cimport Model, State, Step
from rcbf_ros.car.manoeuvre.speeds cimport Speeds
from rcbf_ros.car.manoeuvre.start cimport Start
from rcbf_ros.world.box cimport Box, Tube
from rcbf_ros.world.curve cimport Curve

cdef long MAX_STEPS, _X, _Y, _YAW, _SLIP, _TURN, _WHEEL, _RESPONSES, _MEMORY
cdef double _SOFTENED, _STEEPEST

@cython.final
cdef class Verifier:
    cdef public double softness, softening, grip_share
    cdef readonly Tube tube
    cdef Start _start
    cdef Speeds _speeds
    cdef Model _model
    cdef Law _law
    cdef Step _step
    cdef State _x
    cdef Box _box
    cdef long _count
    cdef double _middle, _slope, _rest
    # Sized by _RESPONSES and _MEMORY. A list of another length is refused.
    cdef double[40] _wanted, _targets
    cdef double[256] _command, _loose, _size
    cdef double[6][40] _responses
    cdef double[256][40] _feedback

    @cython.locals(profile='double[::1]')
    cpdef bint roll_out(self, Curve guide, double steering, bint latest, double grip) noexcept
    cdef void _begin(self, double steering) noexcept
    cdef void _doubt(self, long first, double size, long second, double other_size) noexcept
    @cython.locals(row=long)
    cdef void _add_response(self, long step) noexcept
    @cython.locals(i=long, noise=double, doubt=double, loose=double, size=double)
    cdef void _steer(self, Curve guide, long k, double braking) noexcept
    cdef void _limit(self, double value, double doubt, double limit) noexcept
    @cython.locals(i=long, target=double, wheel=double, slip=double, turn=double, turned=double, yaw=double, front=double, rear=double, along=double, sliding=double, error=double, near=double, far=double)
    cdef double _advance(self, long k, double speed, double push) noexcept
