cimport cython
from rcbf_ros cimport c_math as math

cdef double _KEEP, _SMOOTHING, _INSTANT, _NEVER

@cython.final
cdef class SpeedLog:
    cdef readonly double last, push, excess
    cdef double _delay, _deceleration, _speed, _bound, _bound_time
    cdef list _times, _commands

    cpdef copy(self, SpeedLog other)
    @cython.locals(k=long, command=double, asked=double)
    cpdef measure(self, double speed, double stamp, double unknown)
    cpdef append(self, double time, double command)
    cpdef double at(self, double time)
    @cython.locals(k=long, command=double)
    cpdef double way(self, double since)
    @cython.locals(k=long, interval=long, end=long, command=double, most=double)
    cpdef list highest(self, double start, double width, long count, double way)
    cdef long _standing(self, double time)
