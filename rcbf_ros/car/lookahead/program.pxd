cimport cython
from rcbf_ros cimport c_math as math

cdef long _E, _E_DOT, _HEADING, _YAW_RATE, _WHEEL, _CHEAP_OVERLAP
cdef double FAR, MAX_HEADING, AGE_PIECE, AGE_STEP, _RELEASE, _NO_CHANGE, _LIMIT_TOLERANCE
cdef double _RELAXED_EFFORT, _RELAXED_RESERVE, _LIKELY_ERROR, _SPARE_HEADING

@cython.final
cdef class Program:
    cdef readonly object timeline, authority
    cdef readonly double speed, slowest, fastest
    cdef object _p, _tables, _at, _pair, _now, _course, _through, _searching, _harming
    cdef object _neighbours, _entries, _matrix
    cdef object _weights_array, _known_array, _values_array, _from_bends_array
    cdef double[::1] _weights, _known, _values, _from_bends, _state, _next_state
    cdef double[:, :, :, ::1] _advances
    cdef long _index, _ends, _samples
    cdef bint _bounded
    cdef double _gain, _angle, _comfort, _lower, _upper, _wish, _eased, _bend_steering

    @cython.locals(position=double, index=long)
    cpdef set_speed(self, double speed)
    cpdef prepare(self, now, course, double correction)
    cdef void _put(self, long column, double value) noexcept
    @cython.locals(period=double, slew=double, lower=double, upper=double, held=double, step=double)
    cdef _load_wish(self, now, double time_scale, double last, double correction)
    cdef double _clamp(self, double steering) noexcept
    @cython.locals(state='double[::1]', age=double, arriving=double, wheel=double, wheel_size=double, alpha=double, beta=double, count=long, past_size=double, k=long)
    cdef _load_state(self, now, history, double time_scale, double bend)
    @cython.locals(state='double[::1]', after='double[::1]', position=double, command=double, step=long, row=long, column=long)
    cdef _catch_up(self, commands, double age, double bend)
    @cython.locals(k=long, entry=double)
    cdef double _advance(self, long step, double share, long row, long column) noexcept
    @cython.locals(room='double[::1]', edges='const double[:, ::1]', y='const double[::1]', ends=long, samples=long, price=long, side=long, end=long, row=long, k=long, effort=double, change=double, steering=double)
    cdef _solve(self, double wish, matrix, bounds, solver)
    @cython.locals(vector='double[::1]', size=long, wish=long, solving=long, k=long)
    cdef _vector(self, double steering, const double[::1] y)
    @cython.locals(values='double[::1]', reach='double[:, ::1]', edges='const double[:, ::1]', ends=long, samples=long, side=long, row=long, end=long, k=long, certified=bint, clearance=double)
    cdef _check(self, double steering, vector, matrix, bounds, double effort)
