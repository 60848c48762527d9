cimport cython
from rcbf_ros cimport c_math as math

cdef long _SECTORS, _CELLS, _LOW, _AT, _HIGH, _GRADE
cdef double _PER_ROOT, _ROUGH, _BASE, _KEEPS

@cython.final
cdef class Ground:
    cdef double _slope, _headroom
    cdef long _sector, _cell
    cdef double[:, :, ::1] _cells

    @cython.locals(sector=long, cell=long)
    cpdef void clear(self) noexcept
    @cython.locals(sector=long, cell=long, is_first=bint)
    cpdef void add(self, double angle, double distance, double height) noexcept
    @cython.locals(sector=long)
    cpdef void trace(self) noexcept
    @cython.locals(sector=long, cell=long)
    cpdef double height(self, double angle, double distance) noexcept
    cdef void _find(self, double angle, double distance) noexcept
    @cython.locals(cell=long, at=double, height=double, grade=double, base_at=double, base_height=double)
    cdef void _follow(self, long sector) noexcept
    @cython.locals(beyond=long, least=double, is_gentle=bint)
    cdef bint _is_ground(self, long sector, long cell, double run, double height, double grade) noexcept
    cdef bint _is_flat(self, long sector, long cell) noexcept
