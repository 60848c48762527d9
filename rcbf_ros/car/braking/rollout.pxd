cimport cython

from rcbf_ros.car.braking.model cimport Model
from rcbf_ros.car.braking.speeds cimport Speeds
from rcbf_ros.car.braking.zonotope cimport Zonotope
from rcbf_ros.world.box cimport Box, Tube
from rcbf_ros.world.curve cimport Curve

cdef long _FASTEST, _SLOWEST, _INTERVALS
cdef double _SOFTENED, _CRAWL_STEP, _MOST_TURN, _FOR_STEPS, _FOR_LONG_STEPS, _FOR_LINEARISING
cdef double _FOR_RISING, _FOR_LOAD_TRANSFER, _FOR_SPEEDS_BETWEEN, _FOR_ANY_BETWEEN

@cython.final
cdef class Rollout:
    cdef readonly long[::1] nodes
    cdef Model _model
    cdef Zonotope _car
    cdef Box _box, _hull
    cdef Speeds _speeds
    cdef Curve _reference
    cdef Tube _tube
    cdef double _grip, _softness, _softening, _inflation, _between

    @cython.locals(profile=long, lateness=double)
    cpdef Tube run(self, Speeds speeds, Curve reference, double steering, double grip, double softness, double softening)
    @cython.locals(k=long, place=long, distance=double)
    cdef bint _follow(self, long profile) noexcept
    cdef double _middle(self, long place) noexcept
    cdef void _lay_box(self, long k, double length, double distance) noexcept
    cdef void _place_box(self, double back, double steps, double length) noexcept
    cdef void _size_box(self, double front, double rear, double along) noexcept
    cdef void _widen(self, long place) noexcept
    @cython.locals(place=long, parts=long, steering=double, front=double, rear=double)
    cdef void _crawl_on(self, long first, double distance) noexcept
