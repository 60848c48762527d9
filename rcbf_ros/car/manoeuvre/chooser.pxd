cimport cython

from rcbf_ros.car.manoeuvre.judge cimport Judge
from rcbf_ros.car.manoeuvre.proposal cimport Guide, Manoeuvre, Proposal
from rcbf_ros.car.manoeuvre.search cimport Search
from rcbf_ros.car.manoeuvre.speeds cimport Speeds

cdef long WIDTH, _NARROW, _KEPT_ROLLOUTS, _WIDE_WORK, _LONG_STOP
cdef double _ENDLESS, _HARD

@cython.final
cdef class Chooser:
    cdef readonly object objection
    cdef Judge _judge
    cdef Search _search
    cdef Speeds _speeds
    cdef Guide _known
    cdef object _options, _demand
    cdef set _had_turn
    cdef long _round, _candidate, _wide_searches, _rollouts, _halvings, _width
    cdef double _crawl, _wide_until
    cdef bint _brakes_hard, _cut_short, _short_of_grip, _narrow, _in_the_way

    cpdef begin(self)
    cpdef Manoeuvre choose(self, options, demand, Guide known)
    cpdef list guides(self, double steering, double speed, double share, long width)
    cdef Manoeuvre _improved(self, Manoeuvre found, double faster)
    @cython.locals(share=double)
    cdef Manoeuvre _attempt(self, double steering, double speed, long least)
    @cython.locals(guide=Guide, untried=Proposal, second_best=Manoeuvre, has_a_way=bint, usable=bint, width=long)
    cdef Manoeuvre _along_any_guide(self, double steering, double speed, double share, long least)
    @cython.locals(running_out=bint, renews=bint, first=bint, allowed=bint)
    cdef bint _may_search(self, double steering, double share, long width)
    cdef bint _is_spent(self, double steering)
    @cython.locals(needed=double)
    cdef Manoeuvre _verify(self, Proposal proposal, double leeway=*)
    cdef double _leeway(self, Proposal proposal)
    cdef bint _strays(self, Manoeuvre found)
    cdef Manoeuvre _nearer(self, Manoeuvre found, double steering, double speed)
    cdef long _hold(self, double speed)
