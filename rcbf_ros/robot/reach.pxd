cimport cython
from rcbf_ros cimport c_math as math

cdef long AHEAD, BACK, COLUMNS, EARLY, HIGH, LATE, LEFT, LOW, PACE, RIGHT, TURNING, _MOST_STEPS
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
    cdef readonly double most
    cdef readonly Span mean
    cdef double _weakest, _strongest, _deceleration, _mean

    cpdef bint rests(self) noexcept
    cpdef void advance(self, double command, bint surely, double time) noexcept
    cdef double _bound(self, double rate, double target, double time) noexcept

@cython.final
cdef class Reach:
    cdef readonly object origin
    cdef readonly double[:, ::1] rows
    cdef readonly long count, nested
    cdef readonly double duration
    cdef double _left, _right
    cdef Channel _forward, _sideways, _turning
    cdef Span _x, _y, _cos, _sin

    @cython.locals(k=long)
    cpdef bint roll_out(self, double[:, ::1] in_flight, bint known, double speed, double turn, double sideways, double hold) noexcept
    @cython.locals(steps=long)
    cdef void _command(self, double time, double speed, double turn, double sideways, bint surely) noexcept
    cdef void _step(self, double time, double speed, double turn, double sideways, bint surely) noexcept
