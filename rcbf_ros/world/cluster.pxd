cimport cython
from libc cimport math

from rcbf_ros.world.box cimport Box

cdef long _GROUP

@cython.final
cdef class Cluster:
    cdef readonly long count
    cdef double[:, ::1] _discs, _groups, _regions

    @cython.locals(region=long, group=long, k=long, least=double)
    cpdef double distance(self, Box box, double enough) noexcept

@cython.locals(found='double[:, ::1]', group=long, k=long, radius=double)
cdef double[:, ::1] _bounds(double[:, ::1] discs)
