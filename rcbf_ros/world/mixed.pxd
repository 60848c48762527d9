cimport cython

cdef long BLANK, OWN, RETURN, SILENT, _RAMP
cdef double _STEEP, _RISE, _CLIMB, _VEIL_ANGLE, _VEIL_DEPTH, _SURFACE, _NOISE, _APART

@cython.locals(k=long)
cpdef void lift_veils(const double[::1] ranges, long[::1] kinds, double step) noexcept
@cython.locals(count=long, last=long, risen=long, level=long, offset=long, k=long, rise=double, least=double)
cdef void _lift(const double[::1] ranges, long[::1] kinds, double step, long own, long side) noexcept
@cython.locals(k=long, end=long, beam=long)
cpdef list at_edges(const double[::1] ranges, long[::1] kinds, double step)
@cython.locals(k=long, sign=double, least=double)
cdef bint _bridges(const double[::1] ranges, long[::1] kinds, double step, long start, long end) noexcept
