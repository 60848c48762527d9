cimport cython
from libc cimport math

from rcbf_ros.world.box cimport Box

cdef long _GROUP

@cython.final
cdef class Cluster:
    cdef readonly long count
    cdef double[:, ::1] _discs, _groups

    @cython.locals(group=long, k=long, radius=double)
    cdef _group(self)
    @cython.locals(group=long, k=long, least=double)
    cpdef double distance(self, Box box, double enough) noexcept
