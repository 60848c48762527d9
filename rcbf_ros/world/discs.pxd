cimport cython
from rcbf_ros cimport c_math as math

cdef long MAX_OBSTACLES, _X, _Y, _RADIUS, _VX, _VY, _DRIFT

@cython.locals(k=long, column=long)
cpdef bint are_sound(const double[:, :] discs, double limit)
@cython.locals(rows='const double[:, :]', k=long)
cpdef moving(discs)
@cython.locals(rows='double[:, ::1]', k=long)
cpdef after(discs, double time)
@cython.locals(rows='double[:, ::1]', k=long, count=long)
cpdef drifted(const double[:, :] remembered, double least)
@cython.locals(rows='double[:, ::1]', discs='const double[:, :]', k=long, row=long)
cpdef seen_from(list parts, double x, double y, double yaw)
