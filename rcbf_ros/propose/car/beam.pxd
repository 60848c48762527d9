cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.braking.model cimport Model
from rcbf_ros.car.braking.speeds cimport Speeds
from rcbf_ros.car.braking.start cimport Start
from rcbf_ros.propose.car.stations cimport Stations
from rcbf_ros.world.box cimport Box
from rcbf_ros.world.curve cimport Curve
from rcbf_ros.world.road cimport Road
from rcbf_ros.world.scene cimport Hazards, Unseen
from rcbf_ros.world.traffic cimport Traffic

cdef long CROSSES, FASTEST, IS_GUESS, _X, _Y, _HEADING, _BEND, _STRAY, _NODE, _COST, _STRAIN
cdef long _LANE, _WANTED, _PARENT, _CHOICE, _COLUMNS, _CARRY_ON, _MIDDLE, _FIRST_TURN, _SCORING
cdef double _OUT

@cython.final
cdef class BeamSearch:
    cdef public long work
    cdef readonly bint met_traffic, met_mover, met_unseen
    cdef bint _met_edge, _met_disc, _in_lane, _has_neighbours
    cdef Start _start
    cdef Stations _stations
    cdef Hazards _hazards
    cdef Road _road
    cdef Unseen _unseen
    cdef Traffic _traffic, _crossing, _parked
    cdef Model _model
    cdef Box _box
    cdef long _choices, _count, _first, _sight
    cdef double _reserve, _escape_reserve, _steering, _linger, _offset, _spread, _nudge, _asked, _lane_room
    cdef double _crowding_cost, _harshness_cost, _effort_cost, _change_cost
    cdef long[::1] _living, _parents
    cdef double[::1] _turns, _costs, _scored
    cdef double[:, ::1] _branches, _nodes, _aims, _steps

    cpdef load(self, Start start, scene, Traffic traffic, Traffic crossing)
    cpdef lay_out(self, Speeds speeds, double grip_share, long sight, double linger, bint in_lane)
    cpdef list find(self, double steering, long width, long budget)
    @cython.locals(node=long)
    cpdef bint is_blocked(self, Curve curve, double length) noexcept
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
    cdef double _from_parked(self, Box box, double enough) noexcept
    @cython.locals(least=double)
    cdef double _from_traffic(self, Box box, double enough, bint rests) noexcept
    @cython.locals(node=long, j=long, choice=long)
    cdef _route(self, long branch, bint clear, bint escapes)
    cdef void _record(self, long branch, long j) noexcept

@cython.locals(half_turns=long)
cdef double _sine(double angle) noexcept
cdef double _cosine(double angle) noexcept
