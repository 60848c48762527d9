cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.manoeuvre.model cimport Model
from rcbf_ros.car.manoeuvre.proposal cimport Guide
from rcbf_ros.car.manoeuvre.start cimport Start
from rcbf_ros.car.manoeuvre.stations cimport Stations
from rcbf_ros.world.box cimport Box
from rcbf_ros.world.curve cimport Curve
from rcbf_ros.world.scene cimport Scene

cdef long MAX_NODES, _X, _Y, _HEADING, _BEND, _STRAY, _NODE, _COST, _STRAIN, _LANE, _WANTED
cdef long _PARENT, _CHOICE, _COLUMNS, _CARRY_ON, _MIDDLE, _SCORING
cdef double _CROWDING, _HARSHNESS, _EFFORT, _CHANGE, _WAY_ON, _HALF_TURN, _OUT

@cython.final
cdef class Search:
    cdef public double linger
    cdef public long work
    cdef readonly bint met_traffic
    cdef bint _met_edge, _met_disc
    cdef Start _start
    cdef Stations _stations
    cdef Scene _scene
    cdef Model _model
    cdef Box _box
    cdef long _choices, _count, _first
    cdef double _reserve, _steering
    cdef long[::1] _living, _parents
    cdef double[::1] _turns, _costs, _scored
    cdef double[:, ::1] _branches, _nodes, _aims, _steps

    cpdef list find(self, double steering, long width, long budget)
    @cython.locals(turned=double)
    cdef void _commit(self, bint record) noexcept
    @cython.locals(grown=long, alive=long, best=long, k=long)
    cdef long _advance(self, long parents, long width, long node) noexcept
    cdef void _rule_out_near(self, long kept, long first, long node) noexcept
    @cython.locals(step=long)
    cdef void _score(self, long k, long node) noexcept
    cdef double _ahead(self, long node) noexcept
    @cython.locals(step=long, column=long, choice=long, branch=long)
    cdef void _grow(self, long parent, long node) noexcept
    cdef void _steer(self, long branch, long choice, long j, bint first) noexcept
    cdef void _move(self, long branch, long j) noexcept
    cdef double _crowding(self, long row, long j) noexcept
    @cython.locals(node=long, j=long, choice=long)
    cdef Guide _guide(self, long branch, bint clear, bint leads_on)
    cdef void _record(self, long branch, long j) noexcept

@cython.locals(half_turns=long)
cdef double _sine(double angle) noexcept
cdef double _cosine(double angle) noexcept
