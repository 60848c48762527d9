cimport cython
from rcbf_ros cimport c_math as math

cdef long _CHANNELS, _TIME, _LAGGED, _LAGGED_SIZE, _COLUMNS
cdef double _INSTANT

@cython.final
cdef class History:
    cdef readonly double began
    cdef readonly object time
    cdef double _keep, _lag
    cdef long _count
    cdef double[:, ::1] _rows

    cpdef copy(self, History other)
    @cython.locals(k=long)
    cpdef void assume(self, long channel, double value) noexcept
    @cython.locals(channel=long, k=long, newest=long)
    cpdef append(self, double time, double first, double second, double third)
    cpdef double last(self, long channel) noexcept
    cpdef double at(self, double time, long channel) noexcept
    @cython.locals(k=long, most=double)
    cpdef double highest(self, double since, long channel, double sign) noexcept
    @cython.locals(k=long)
    cpdef double direction(self, double since, long channel) noexcept
    @cython.locals(rows='double[:, ::1]', k=long, channel=long, count=long, held=double)
    cpdef spans(self, double since, double until)
    @cython.locals(interval=long, k=long, total=double, size=double)
    cpdef tuple means(self, double start, double width, long count)
    @cython.locals(left=double)
    cpdef tuple lagged(self, double time)
    cdef double _overlap(self, long k, double since, double until) noexcept
    @cython.locals(low=long, high=long, middle=long)
    cdef long _standing(self, double time) noexcept
    cdef _make_room(self, double time)
