cimport cython
from rcbf_ros cimport c_math as math

cdef long _STEPS_PER_UNKNOWN
cdef double _TOLERANCE, _DEPENDENT

@cython.final
cdef class LeastDistance:
    cdef readonly long steps
    cdef public long max_steps
    cdef long _unknowns, _count
    cdef object _y_array, _values_array
    cdef const double[:, :] _a
    cdef const double[:] _b
    cdef double[::1] _leeway, _y, _values, _multipliers, _shares
    cdef double[:, ::1] _l, _q
    cdef Py_ssize_t[::1] _active

    @cython.locals(k=long, weakest=long, least=double)
    cdef void _resume(self) noexcept
    @cython.locals(j=long, k=long, c=double)
    cdef void _meet_active_rows(self) noexcept
    @cython.locals(j=long, row=long, worst=long, squared=double, most=double, excess=double)
    cdef long _most_violated(self) noexcept
    @cython.locals(j=long, k=long, blocking=long, excess=double, multiplier=double, step=double)
    cdef bint _activate(self, long row) noexcept
    @cython.locals(j=long, k=long, whole=double, independent=bint)
    cdef double _split(self, long row) noexcept
    @cython.locals(j=long, k=long)
    cdef double _project_out(self) noexcept
    @cython.locals(j=long, total=double)
    cdef double _product(self, long first, long second) noexcept
    @cython.locals(j=long)
    cdef void _append(self, long row, double outside) noexcept
    @cython.locals(j=long, k=long, u=double, v=double)
    cdef void _drop(self, long index) noexcept
    @cython.locals(j=long, k=long, z=double)
    cdef void _back_substitute(self, double[::1] x) noexcept
