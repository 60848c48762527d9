cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.box cimport Box, Tube

cdef long BRAKES, CROSSES, CUT, DRIFT, FASTEST, LEG, LEGS, LONG, MOST_DRIFT, MOVER_COLUMNS
cdef long ROUND, SINCE, SLOWEST, SURE_SPEED, WANDERS, WIDE, _RUN

@cython.final
cdef class Traffic:
    cdef readonly long count, nearest
    cdef readonly object names
    cdef readonly double[:, ::1] movers
    cdef readonly double[:, :, ::1] tracks
    cdef double _deceleration, _direction, _same_way

    @cython.locals(k=long)
    cpdef Traffic only(self, long column, double value)
    cpdef Traffic chosen(self, list kept)
    cpdef list meeting(self, Box box)
    cpdef bint moves(self, long mover) noexcept
    @cython.locals(box=Box, start=Box, run=Box, group=long, begins=long, ends=long, mover=long, k=long, least=double, brakes=bint)
    cpdef double clearance(self, Tube tube, long first, double elapsed, double at_least, double enough, bint surely)
    @cython.locals(mover=long, least=double)
    cpdef double distance(self, Box box, double enough) noexcept
    cdef bint _may_brake(self, long mover, Box box) noexcept
    @cython.locals(leg=long, final=long, slowest=double, fastest=double, near=double, far=double, end=double, drift=double, wide=double, radius=double, gap=double, x=double, y=double)
    cdef double _to_envelope(self, Box box, double elapsed, long mover, bint brakes, double least, bint surely) noexcept
