cimport cython
from libc cimport math

from rcbf_ros.car.manoeuvre.model cimport Model
from rcbf_ros.car.manoeuvre.start cimport Start
from rcbf_ros.car.manoeuvre.stations cimport Stations
from rcbf_ros.world.box cimport Box
from rcbf_ros.world.curve cimport Curve
from rcbf_ros.world.scene cimport Scene

cdef long _X, _Y, _HEADING, _BEND, _COST, _STRAY, _STRAIN, _NODE, _PARENT, _CHOICE
cdef long _CARRY_ON, _MIDDLE
cdef double _CROWDING, _HARSHNESS, _EFFORT, _CHANGE, _WAY_ON, _HALF_TURN

@cython.final
cdef class Search:
    cdef public double linger
    cdef readonly bint met_traffic
    cdef bint _met_edge, _met_disc
    cdef Start _start
    cdef Stations _stations
    cdef Scene _scene
    cdef Model _model
    cdef Box _box
    cdef long _choices, _count, _depth
    cdef double _reserve, _steering, _lane
    cdef long[::1] _living
    cdef double[::1] _turns
    cdef double[:, ::1] _branches, _nodes, _aims

    cpdef list find(self, double steering, long width)
    @cython.locals(turned=double)
    cdef void _commit(self, bint record) noexcept
    cdef void _grow(self, long parent, long choice, long node) noexcept
    cdef void _steer(self, long branch, long choice, long j, bint first) noexcept
    cdef void _move(self, long branch, long j, double bend) noexcept
    cdef bint _score(self, long branch, long j) noexcept
    cdef long _prune(self, long first, long width) noexcept
    @cython.locals(node=long, j=long, choice=long)
    cdef object _guide(self, long branch, bint clear, bint leads_on)
    cdef void _record(self, long branch, long j) noexcept
