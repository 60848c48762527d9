cimport cython

@cython.final
cdef class History:
    cdef double _delay, _keep
    cdef list _sent

    cpdef copy(self, History other)
    cpdef append(self, double now, double speed, double turn, double sideways)
    @cython.locals(speed=double, turn=double, sideways=double, fastest=double, sharpest=double)
    cpdef tuple highest(self)
    @cython.locals(rows='double[:, ::1]', count=long, since=double, until=double, speed=double, turn=double, sideways=double)
    cpdef in_flight(self, double measured, double now)
