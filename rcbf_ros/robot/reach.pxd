cimport cython
from rcbf_ros cimport c_math as math

cdef long _BACK, _AHEAD, _RIGHT, _LEFT, _LOW, _HIGH, _EARLY, _LATE
cdef double _STEP

@cython.final
cdef class Span:
    cdef public double low, high

    cpdef void add_product(self, Span rate, Span factor, double scale) noexcept
    @cython.locals(crest=double)
    cpdef void set_cosine(self, double low, double high) noexcept

@cython.final
cdef class Channel:
    cdef public double low, high
    cdef readonly Span mean
    cdef double _weakest, _strongest, _deceleration, _mean

    cpdef void advance(self, double command, double time) noexcept
    cdef double _bound(self, double rate, double target, double time) noexcept

@cython.final
cdef class Reach:
    cdef readonly double[:, ::1] rows
    cdef readonly long count, nested
    cdef readonly double duration
    cdef bint _omnidirectional
    cdef double _hold, _speed, _slide, _turn, _age, _left, _right
    cdef double[:, ::1] _in_flight
    cdef Channel _forward, _sideways, _turning
    cdef Span _x, _y, _cos, _sin

    @cython.locals(sent='double[:, ::1]', k=long)
    cpdef bint roll_out(self, double speed, double turn, double sideways) noexcept
    @cython.locals(steps=long)
    cdef void _command(self, double time, double speed, double turn, double sideways) noexcept
    cdef void _step(self, double time, double speed, double turn, double sideways) noexcept
