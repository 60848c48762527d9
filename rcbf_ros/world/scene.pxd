cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.box cimport Box, Tube
from rcbf_ros.world.curve cimport Curve
from rcbf_ros.world.grid cimport Grid
from rcbf_ros.world.memory cimport OccupancyMemory

cdef long SEEN, _STATIONS, _RUN
cdef double _FAR, _SIGHTS, _FLANKS, _SAME_WAY

@cython.final
cdef class Scene:
    cdef readonly Curve road
    cdef readonly bint has_road, edged, edge_is_nearest, met_unseen
    cdef readonly long home, movers
    cdef public bint wary
    cdef public long node, least_sight
    cdef public double way, enough
    cdef Box _box
    cdef readonly Grid still, berths, frontier
    cdef OccupancyMemory _memory
    cdef long _legs
    cdef double _radius, _padding, _deceleration, _interval, _speed
    cdef double[::1] _radii
    cdef double[:, :, ::1] _tracks

    cpdef void set_road(self, Curve road, bint edged, long node)
    cpdef void set_memory(self, OccupancyMemory memory, double speed)
    cpdef bint is_empty(self) noexcept
    @cython.locals(level=long, along=double, wide=double)
    cpdef long sight_ahead(self, Box box) noexcept
    @cython.locals(level=long, x=double, y=double, moved=double)
    cpdef long sight_of(self, Tube tube) noexcept
    @cython.locals(stations=long, station=long)
    cdef long _sight_beside(self, Box box, long level) noexcept
    cdef long _sight_at(self, Box box, double along, double aside, long most) noexcept
    cpdef double from_fixed(self, Box box) noexcept
    cpdef double roughly_from_fixed(self, Box box) noexcept
    cdef double _from_discs(self, Box box, double enough) noexcept
    cdef double _with_edges(self, Box box, double least) noexcept
    cpdef double from_moving(self, Box box) noexcept
    @cython.locals(least=double, edge=bint, far=bint, k=long)
    cpdef double clearance(self, Tube tube, long first, double elapsed, double needed) noexcept
    @cython.locals(least=double, facing=double)
    cdef double _from_edges(self, Box box) noexcept
    @cython.locals(leg=long)
    cdef double _from_mover(self, Box box, long mover, double least) noexcept
    cdef long _leg_at(self, double time) noexcept
