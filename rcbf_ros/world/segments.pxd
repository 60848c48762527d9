cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.view cimport View

cdef long _NEIGHBOURS, _WALL_RETURNS, _SAMPLES
cdef double _FACING, _GRAZING, _STRAIGHT, _WALL, _CLEARLY, _CLEARLY_ANGLE

@cython.locals(points='double[:, ::1]', beams='long[::1]', first=long, last=long, beam=long)
cpdef mark_walls(View view)
@cython.locals(points='double[:, ::1]', beams='long[::1]', first=long, last=long, is_small=bint, is_behind=bint)
cpdef list candidates(View view, list earlier, double size, double gap)
@cython.locals(view=View, count=long, free=long, sample=long, k=long)
cpdef bint were_free(double[:, ::1] points, list views)
@cython.locals(view=View, count=long, missing=long, sample=long, k=long)
cdef bint _has_stood(double[:, ::1] points, long first, long last, list earlier)
@cython.locals(beside=long)
cdef bint _is_hidden(View view, long beam, long side, double gap) noexcept
cdef bint _continues(View view, double[:, ::1] points, long[::1] beams, long k, double gap) noexcept
@cython.locals(between=long)
cdef bint _are_neighbours(View view, double[:, ::1] points, long[::1] beams, long k, double gap, double widening) noexcept
cdef bint _is_straight(double[:, ::1] points, long first, long middle, long last) noexcept
cdef double _apart(double[:, ::1] points, long first, long last) noexcept
@cython.locals(k=long, back=double, ahead=double, right=double, left=double)
cpdef tuple extent(double[:, ::1] points, double cos, double sin)
