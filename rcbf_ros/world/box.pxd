cimport cython
from rcbf_ros cimport c_math as math

cdef long _X, _Y, _YAW, _COS, _SIN, _AHEAD, _BEHIND, _FRONT, _REAR, _EARLY, _LATE, _COLUMNS
cdef long _CORNERS

@cython.final
cdef class Box:
    cdef public double x, y, yaw, cos, sin, ahead, behind, front, rear, early, late
    cdef public long node
    cdef double[8] _xs, _ys

    cpdef void place(self, double x, double y, double yaw) noexcept
    cpdef double reach(self) noexcept
    cpdef double half_width(self, double along) noexcept
    cpdef double to_point(self, double x, double y) noexcept
    cpdef double to_segment(self, double x0, double y0, double x1, double y1) noexcept
    @cython.locals(side=long, gap=double, half=double)
    cpdef double to_rectangle(self, double x, double y, double cos, double sin, double half_length, double half_width) noexcept
    cdef double _beyond(self, double x, double y, double cos, double sin) noexcept
    @cython.locals(k=long, excess=double)
    cpdef void cover(self, Box other) noexcept
    @cython.locals(corner=long)
    cdef void _note_corners(self, Box box, long first) noexcept
    cdef double _middle_of_end(self, long left) noexcept

@cython.final
cdef class Tube:
    cdef double[:, ::1] _rows
    cdef public long count

    cpdef void append(self, Box box) noexcept
    cpdef void write(self, long k, Box box) noexcept
    cpdef void read(self, long k, Box box) noexcept
    @cython.locals(k=long)
    cpdef void enclose(self, long first, long end, Box box) noexcept
    @cython.locals(found=long, k=long, least=double)
    cpdef long nearest(self, double x, double y) noexcept
    @cython.locals(box=Box, k=long, corner=long, least=double, most=double)
    cpdef double protrusion(self, Box body)
