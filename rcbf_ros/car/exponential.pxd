cimport cython
from rcbf_ros cimport c_math as math

cdef long _S, _E, _RADIUS, _S_DOT, _E_DOT
cdef double STANDSTILL, _LEAST_GAIN

@cython.final
cdef class ExponentialBarrier:
    cdef object _p
    cdef tuple _row
    cdef double _theta, _body, _first, _second, _least
    cdef bint _unmodelled, _inside
    cdef double[::1] _room

    @cython.locals(left=double, right=double, bend=double, drift=double, gain=double)
    cdef tuple _constraints(self, now)
    @cython.locals(s=double, e=double, speed=double, e_dot=double, room=double, sign=long, k=long)
    cdef list _disc_rows(self, const double[:, :] obstacles, x, double drift, double gain)
    cdef double _admit(self, double h, double h_dot, double h_ddot) noexcept
