cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.box cimport Box, Tube
from rcbf_ros.world.grid cimport Grid
from rcbf_ros.world.memory cimport OccupancyMemory
from rcbf_ros.world.road cimport Road
from rcbf_ros.world.traffic cimport Traffic

cdef long SEEN, UNSEEN, _RUN, _FLANK_POINTS
cdef double _SIGHTS, _FLANKS, _DIAGONAL

@cython.final
cdef class Hazards:
    cdef readonly Grid still
    cdef readonly Road road
    cdef readonly Traffic traffic
    cdef readonly double padding

    @cython.locals(box=Box, least=double, is_edge=bint, mover=long, is_far=bint, k=long)
    cpdef tuple clearance(self, Tube tube, long first, double elapsed, double at_least, double enough, bint surely)

@cython.final
cdef class Unseen:
    cdef OccupancyMemory _memory
    cdef Grid _frontier
    cdef double _speed, _radius, _margin, _direction

    @cython.locals(level=long, box=Box, k=long, x=double, y=double, moved=double)
    cpdef long sight(self, Tube tube)
    cpdef long sight_ahead(self, Box box) noexcept
    cdef bint _may_be_reached(self, Box box) noexcept
    @cython.locals(along=double, wide=double)
    cdef long _of_leading_end(self, Box box, long level) noexcept
    @cython.locals(points=long, point=long)
    cdef long _of_flanks(self, Box box, long level) noexcept
    cdef long _at(self, Box box, double along, double aside, long most) noexcept
