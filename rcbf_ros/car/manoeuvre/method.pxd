cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.history cimport CommandHistory
from rcbf_ros.car.manoeuvre.chooser cimport Chooser
from rcbf_ros.car.manoeuvre.judge cimport Judge
from rcbf_ros.car.manoeuvre.model cimport Model
from rcbf_ros.car.manoeuvre.proposal cimport Guide, Manoeuvre, Proposal
from rcbf_ros.car.manoeuvre.search cimport Search
from rcbf_ros.car.manoeuvre.speeds cimport Speeds
from rcbf_ros.car.manoeuvre.start cimport Start
from rcbf_ros.car.manoeuvre.stations cimport Stations
from rcbf_ros.car.manoeuvre.surroundings cimport Surroundings
from rcbf_ros.car.speed_log cimport SpeedLog
from rcbf_ros.world.scene cimport Scene

cdef long WIDTH, UNSEEN
cdef double ROLLING, RUN_OUT, _KEPT, _RELEASE, _FRESH, _LEADING_ON, _ENDLESS, _UNKNOWN, _ROUNDING
cdef double _LETTING_GO, _LETTING_GO_GROWTH

@cython.final
cdef class StopManoeuvres:
    cdef readonly Model model
    cdef readonly Judge judge
    cdef readonly Manoeuvre stored
    cdef readonly double speed
    cdef object _p
    cdef CommandHistory _history
    cdef SpeedLog _log
    cdef Start _start
    cdef Speeds _speeds
    cdef Surroundings _surroundings
    cdef Scene _scene
    cdef Stations _stations
    cdef Search _search
    cdef Chooser _chooser
    cdef bint _steered, _capped, _at_rest
    cdef long _free_ticks
    cdef double _nominal, _wish, _limited

    @cython.locals(steering=double, speed=double, pace=double)
    cpdef decide(self, now)
    @cython.locals(forward=double, rolling=double, unknown=double, way=double, acceleration=double)
    cdef double _prepare(self, now)
    cdef double _asked(self, now, double way)
    @cython.locals(elapsed=double, steering=double, backup=double, gentle=double, ease=double, asked=double, held=double, slowed=double, wanted=double)
    cdef _options(self, now, double way)
    @cython.locals(found=Manoeuvre, kept=double, wanted=double, least=double)
    cdef tuple _decide(self, now, options)
    cdef Manoeuvre _creep(self, options, demand, Manoeuvre found)
    @cython.locals(slowing=double, length=double)
    cdef bint _about_to_stop(self, now)
    @cython.locals(run_out=double, left=double)
    cdef Guide _known(self)
    @cython.locals(best=Manoeuvre)
    cdef Manoeuvre _least_harm(self, options, Guide known)
    @cython.locals(changed=bint, stop=bint)
    cdef _answer(self, now, double steering, double speed, reason, double clearance)
