cimport cython
from rcbf_ros cimport c_math as math

cdef long PRESUMED, SEEN, UNSEEN
cdef double _NOISE, _THIN, _WIDEST, _GRAZING, _LEVEL

@cython.locals(angle=double)
cpdef double bearing(double x, double y) noexcept

@cython.final
cdef class View:
    cdef readonly double[::1] known, hoped, through, blind, low, high, walls
    cdef readonly long count
    cdef public double time, first, step, x, y, z, dx, dy, limit, error
    cdef public double body_x, body_y, body_yaw, driven, turned
    cdef public long owner
    cdef public object returns, beams, transient
    cdef long _left, _right
    cdef double _distance, _aside, _per_radian

    @cython.locals(level=long, spread=long)
    cpdef long sight(self, double x, double y) noexcept
    @cython.locals(spread=long)
    cpdef bint clears(self, double x, double y, double radius, double z) noexcept
    @cython.locals(spread=long, offset=long, beam=long)
    cpdef bint passes(self, double x, double y, double clearance) noexcept
    cpdef bint ends_at(self, double x, double y, double tolerance) noexcept
    cpdef bint meets_wall(self, double x, double y) noexcept
    cpdef bint overlooks(self, double x, double y, double z) noexcept
    cpdef move(self, double cos, double sin, double x, double y)
    @cython.locals(above=long, below=long, index=double)
    cdef bint _find(self, double x, double y) noexcept
    cdef double _index(self, double x, double y, double beam) noexcept
    cpdef bint is_round(self) noexcept
    cdef long _wrapped(self, long beam) noexcept
    cdef bint _reads(self, long beam) noexcept
    cdef long _level(self, long beam, double distance) noexcept
