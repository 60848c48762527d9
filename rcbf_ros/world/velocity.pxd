cimport cython
from rcbf_ros cimport c_math as math

cdef long _FEWEST
cdef double _BOUND

@cython.locals(count=long, least=double, now=double, here_x=double, here_y=double, t=double, x=double, y=double, sum_t=double, sum_x=double, sum_y=double, sum_tt=double, sum_tx=double, sum_ty=double, sum_squares=double, residual=double)
cpdef tuple fit_velocity(list history, double noise, double agility)
