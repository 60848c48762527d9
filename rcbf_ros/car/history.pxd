cimport cython
from rcbf_ros cimport c_math as math

cdef double _KEEP

@cython.final
cdef class CommandHistory:
    cdef readonly double last, began
    cdef readonly object time
    cdef double _lag
    cdef list _times, _entries

    cpdef copy(self, CommandHistory other)
    @cython.locals(u=double, area=double, size=double, held=double)
    cpdef append(self, double time, double command)
    @cython.locals(k=long, before=(double, double), after=(double, double))
    cpdef tuple means(self, double start, double width, long count)
    cpdef (double, double) lagged(self, double time)
    @cython.locals(u=double, signed=double, size=double, remaining=double, then=double)
    cdef (double, double) _lagged(self, long index, double time)
    @cython.locals(index=long, u=double, signed=double, size=double, then=double)
    cdef (double, double) _integrals(self, double time)
