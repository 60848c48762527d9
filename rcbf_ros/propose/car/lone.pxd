cimport cython
from rcbf_ros cimport c_math as math

cdef long _X, _Y, _RADIUS

@cython.locals(rows='double[:, ::1]', count=long, first=long, end=long, k=long)
cpdef grown_lone_things(double[:, ::1] discs, double x, double y, double gap, double span, double room, double share)
cdef double _apart(double[:, ::1] discs, long k, double x, double y) noexcept
