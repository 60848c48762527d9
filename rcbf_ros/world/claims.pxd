cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.view cimport View

cdef long AGE, ERROR, HALF_LENGTH, HALF_WIDTH, IS_PERSON, LAG, RADIUS, VX, VY, YAW, X, Y
cdef long _BESIDE

@cython.locals(owner='long[::1]', k=long, i=long)
cpdef owners(const double[:, :] points, const double[:, :] objects, double since, double slack)
@cython.locals(beams='long[::1]', first=long, last=long, k=long)
cpdef see_past_leaders(View view, long[::1] owner, const double[:, :] objects, double deceleration)
@cython.locals(before=long, after=long, beam=long)
cdef void _deepen(View view, long first, long last, double course, double stop) noexcept
