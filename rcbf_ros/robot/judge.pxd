cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.robot.reach cimport Reach
from rcbf_ros.robot.swept cimport SweptBody

cdef long SEEN, UNSEEN
cdef double SLACK, STANDSTILL, _KEPT, _ROUNDING, _ENDLESS

@cython.final
cdef class Judge:
    cdef readonly double lever, gap, spare, moving
    cdef readonly bint resting
    cdef Reach _reach
    cdef SweptBody _swept
    cdef object _motion, _around
    cdef dict _sights
    cdef bint _slides
    cdef double _margin, _needed, _unknown
    cdef double[::1] _least
    cdef double[:, ::1] _solid

    @cython.locals(standing='double[::1]', stopped='double[::1]', k=long, nearest=double, least=double, safe=bint)
    cpdef bint begin(self, motion, double age, in_flight, around, bint promised)
    @cython.locals(speed=double, turn=double, sideways=double)
    cpdef double pace(self, command)
    @cython.locals(gaps='double[::1]', k=long)
    cpdef bint is_clear(self, command)
    cdef long _sight(self, command)

@cython.locals(k=long)
cdef double _least_of(double[::1] values) noexcept
