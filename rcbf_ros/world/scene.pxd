cimport cython
from libc cimport math

from rcbf_ros.world.box cimport Box, Tube
from rcbf_ros.world.curve cimport Curve

cdef long _GROUP, _STATIONS
cdef double _FAR, _TURN, _SAME_WAY

@cython.final
cdef class Scene:
    cdef readonly Curve road
    cdef readonly bint has_road, edged, edge_is_nearest
    cdef readonly long home, movers
    cdef public long node
    cdef public double way, enough
    cdef Box _box
    cdef long _count, _legs, _beams
    cdef double _padding, _deceleration, _interval, _eye_x, _eye_y, _first, _step
    cdef double[::1] _radii, _free
    cdef double[:, ::1] _discs, _groups
    cdef double[:, :, ::1] _tracks

    @cython.locals(group=long, k=long)
    cpdef set_still(self, discs)
    cpdef bint hides(self, Box box) noexcept
    @cython.locals(group=long, k=long)
    cpdef double from_fixed(self, Box box) noexcept
    cpdef double from_moving(self, Box box) noexcept
    @cython.locals(least=double, edge=bint)
    cpdef double clearance(self, Tube tube, long first, double elapsed) noexcept
    cpdef bint shows(self, Tube tube) noexcept
    cdef long _beam(self, double bearing) noexcept
    @cython.locals(least=double, facing=double)
    cdef double _from_edges(self, Box box) noexcept
    @cython.locals(leg=long)
    cdef double _from_mover(self, Box box, long mover, double least) noexcept
    cdef long _leg_at(self, double time) noexcept
