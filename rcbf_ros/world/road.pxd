cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.box cimport Box
from rcbf_ros.world.curve cimport Curve

cdef long _STATIONS

@cython.final
cdef class Road:
    cdef readonly Curve curve
    cdef readonly bint mapped, edged
    cdef readonly long home

    @cython.locals(least=double, facing=double, left=double, right=double, station=long, node=long)
    cpdef double distance(self, Box box, double enough) noexcept
    cpdef double rough_distance(self, Box box, double enough) noexcept
