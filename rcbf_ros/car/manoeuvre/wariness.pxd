cimport cython

cdef double _GRACE, _FAR_OVER

@cython.final
cdef class Level:
    cdef readonly double value
    cdef double _low, _high, _rise, _fade

    cpdef void follow(self, double excess, double elapsed) noexcept

@cython.final
cdef class Wariness:
    cdef readonly double grip_share, softness, berth
    cdef readonly bint leaning, swerving
    cdef Level _speed, _steering

    cpdef void update(self, double speed, double steering, double elapsed) noexcept
