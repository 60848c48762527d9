cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.world.curve cimport Curve
from rcbf_ros.world.road cimport Road

cdef long BRAKES, CROSSES, CUT, DRIFT, FASTEST, IS_DOUBTFUL, LEG, LEGS, LONG, MOST_DRIFT
cdef long MOVER_COLUMNS, ROUND, SINCE, SLOWEST, SURE_SPEED, WANDERS, WIDE, AGE, ERROR
cdef long HALF_LENGTH, HALF_WIDTH, IS_PERSON, LAG, RADIUS, SIDE_ERROR, SWAY, TURN, VX, VY, YAW
cdef long X, Y, _LEGS
cdef double _ALIGNED, _JOG_ANGLE, _JOG_SHIFT, _TURNED, _SETTLING, _STEADY, _DRIFT_SHARE
cdef double _DRIFT_TIME, _DRIFT_ANGLE, _WANDER_TIME, _FOLLOWING, _BEND_ERROR, _JUNCTION, _UNEVEN
cdef double _MOST_TURN

@cython.final
cdef class Forecast:
    cdef readonly object tracks, movers, tailgater
    cdef readonly list names
    cdef double[:, ::1] _rows, _movers
    cdef double[:, :, ::1] _tracks
    cdef Road _road
    cdef Curve _curve
    cdef long _home, _mover
    cdef bint _leads, _has_lanes, _keeps_side
    cdef double _own_x, _own_y, _own_heading, _own_speed, _tail, _own_width, _own_bend, _own_sway
    cdef double _turned, _own_s, _own_offset, _way, _cos, _sin, _deceleration, _wander
    cdef double _speed, _course, _room, _swing, _length, _leg, _along, _aside, _lane, _bend

    cdef bint _describe(self, long k, double reach, double span) noexcept
    cdef bint _keeps_its_distance(self, long k, names)
    @cython.locals(along=double)
    cdef long _place(self, double x, double y, long node) noexcept
    cdef _lay_track(self, long k, path)
    cdef void _extend(self, long leg, double heading) noexcept
    cdef double _left_of(self, double askew, long leg) noexcept
    @cython.locals(leg=long)
    cdef void _follow_arc(self, double bend, double askew) noexcept
    @cython.locals(leg=long, node=long, aside=double)
    cdef void _follow_map(self, double askew, double way) noexcept
    @cython.locals(leg=long, has_left=bint, before=double)
    cdef bint _has_jog(self) noexcept
    cdef _carry_straight_on(self, long k)
    @cython.locals(recent=long, least=double)
    cdef bint _is_lane_unknown(self, long k, double bend) noexcept
    @cython.locals(leg=long, heading=double, askew=double, share=double)
    cdef void _join_own_lane(self, double bend) noexcept
    @cython.locals(leg=long, point=long, x=double, y=double, heading=double, left=double, wanted=double)
    cdef void _follow_path(self, const double[:, :] path) noexcept
    @cython.locals(leg=long, before=double)
    cdef void _allow_for_bends(self) noexcept
