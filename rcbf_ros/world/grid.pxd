cimport cython

from rcbf_ros.world.box cimport Box

cdef long _MOST_CELLS, _X, _Y, _RADIUS
cdef double _COARSER, _FURTHEST

@cython.final
cdef class Grid:
    cdef readonly long count
    cdef Grid _coarse
    cdef long _own, _side
    cdef double _scale, _widest
    cdef int[::1] _starts
    cdef double[:, ::1] _sorted

    @cython.locals(side=long, cell=long, k=long, column=long, starts='int[::1]')
    cdef _sort(self, const double[:, :] discs, double largest)
    cpdef double distance(self, Box box, double enough) noexcept
    @cython.locals(row=cython.longlong, first=long, end=long, start=long)
    cdef double _nearest(self, Box box, double least) noexcept
    @cython.locals(k=long)
    cdef inline double _among(self, Box box, long first, long end, double least) noexcept
    cdef inline long _cell_of(self, double x, double y) noexcept
    cdef inline long long _index(self, double place) noexcept
