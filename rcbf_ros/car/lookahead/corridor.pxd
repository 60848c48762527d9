cimport cython
from rcbf_ros cimport c_math as math

cdef long _S, _E, _RADIUS, _S_DOT, _E_DOT, _LEFT, _RIGHT
cdef double _LEAST_CLOSING

@cython.locals(kept='double[:, ::1]', count=long, k=long)
cpdef on_the_road(const double[:, :] obstacles, double left, double right, double here, double time_scale)

@cython.locals(kept='double[:, ::1]', count=long, k=long, column=long)
cpdef within_reach(const double[:, :] obstacles, double e, double size, double along, double across, double time)

@cython.final
cdef class Corridor:
    cdef readonly long count
    cdef long _samples
    cdef double _radius, _half_width, _overhang, _speed_error
    cdef object _road
    cdef double[::1] _times, _before, _after
    cdef double[:, ::1] _slopes, _curvatures
    cdef double[:, :, ::1] _bounds
    cdef Py_ssize_t[::1] _first, _end

    cdef _make_room(self, long count)
    @cython.locals(index=long, slowest=double, fastest=double)
    cpdef load(self, road, const double[:, :] obstacles, tuple pace, const double[:, :] guide, double overtime=*)
    @cython.locals(side=long, k=long, behind=double, ahead=double)
    cdef void _differentiate(self, const double[:, :] lines, double[:, ::1] slopes) noexcept
    @cython.locals(side=long, k=long, closing=double, after=double, sign=double, tangent=double, worst=double, beyond=double)
    cdef void _bound(self, const double[:, :] obstacles, long index, double slowest, double fastest, double overtime) noexcept
    @cython.locals(bounds='double[:, ::1]', index=long)
    cpdef bounds(self, const Py_ssize_t[:] sides)
    @cython.locals(sides='Py_ssize_t[::1]', index=long, k=long, left=double, right=double)
    cpdef sides_of(self, const double[:, :] reach)
    @cython.locals(index=long, sample=long)
    cpdef list pressing(self, const Py_ssize_t[:] sides, const double[:, :] reach)
    @cython.locals(index=long, sample=long, soonest=long)
    cpdef first_met(self, const double[:, :] reach)
    @cython.locals(sides='Py_ssize_t[::1]', bounds='double[:, ::1]', index=long, changed=bint, left=bint, right=bint)
    cpdef forced(self, given)
    @cython.locals(sides='Py_ssize_t[::1]', wanted='Py_ssize_t[::1]', bounds='double[:, ::1]', index=long, side=long)
    cpdef open_sides(self, reach)
    @cython.locals(k=long)
    cdef void _narrow(self, double[:, ::1] bounds, long index, long side) noexcept
    @cython.locals(k=long)
    cdef bint _fits(self, double[:, ::1] bounds, long index, long side) noexcept
    @cython.locals(k=long)
    cdef long _crossing(self, const double[:, :] reach, long index, long side) noexcept

@cython.locals(k=long, least=double)
cpdef double narrowest(const double[:, :] bounds) noexcept

@cython.locals(side=long, k=long, at_edge=bint)
cpdef limiting_hazard(const double[:, :] reach, const double[:, :] bounds, const double[:, :] road, double reserve)

cdef long _row(long side) noexcept
