cimport cython

from rcbf_ros.car.braking.model cimport Model
from rcbf_ros.kernel.history cimport History

cdef long MEASURED, PROMPT, SIGNED, SIZE, SLOPE, SPEED
cdef double _STEP

@cython.final
cdef class YawModel:
    cdef Model _model
    cdef History _history
    cdef double _length, _covered, _began
    cdef double[::1] _wheel, _slip, _turn, _sums

    @cython.locals(m=Model, steps=long, step=long, k=long, time=double, force=double)
    cpdef advance(self, double since, double until, double speed, double push, double measured)
