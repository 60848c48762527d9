cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.curve cimport Curve
from rcbf_ros.world.grid cimport Grid
from rcbf_ros.world.memory cimport OccupancyMemory
from rcbf_ros.world.scene cimport Scene
from rcbf_ros.world.view cimport View

cdef long _X, _Y, _RADIUS, _DRIFT
cdef double _NO_EDGE, _PASSING, _NEARING, _LONE, _GAP, _SLOWING, _BEYOND

@cython.final
cdef class Surroundings:
    cdef readonly Scene scene
    cdef readonly bint tailgated
    cdef object _p, _path
    cdef Curve _road
    cdef bint _edged
    cdef double _wheelbase, _reserve, _unknown, _delay, _deceleration

    cpdef update(self, now, double way)
    @cython.locals(node=long, edged=bint, share=double)
    cdef _set_road(self, path, double s)
    cdef _set_still(self, plane)
    @cython.locals(view=View, returns='double[:, ::1]', rows='double[:, ::1]', k=long)
    cdef _add_sensed(self, OccupancyMemory memory, double x, double y, double speed)
    @cython.locals(first=long, end=long, k=long)
    cdef _add_berths(self, View view, double[:, ::1] returns, double x, double y, double speed)
    cdef bint _is_lone(self, View view, double[:, ::1] returns, long first, long last) noexcept

cdef double _apart(double[:, ::1] discs, long k, double x, double y) noexcept
