cimport cython
from rcbf_ros cimport c_math as math

from rcbf_ros.car.manoeuvre.law cimport Law
from rcbf_ros.car.manoeuvre.proposal cimport Guide, Manoeuvre, Proposal
from rcbf_ros.car.manoeuvre.speeds cimport Speeds
from rcbf_ros.car.manoeuvre.start cimport Start
from rcbf_ros.car.manoeuvre.verifier cimport Verifier
from rcbf_ros.car.manoeuvre.wariness cimport Wariness
from rcbf_ros.world.box cimport Box, Tube
from rcbf_ros.world.scene cimport Scene

cdef long SEEN, _S, _X, _Y, _HEADING
cdef double SOFTENING, _ENDLESS, _HALF_TURN

@cython.final
cdef class Judge:
    cdef public double time, grip
    cdef public bint ramped
    cdef public long rollouts
    cdef readonly object objection
    cdef readonly Wariness wariness
    cdef Start _start
    cdef Speeds _speeds
    cdef Scene _scene
    cdef Verifier _verifier
    cdef Law _law
    cdef Box _box
    cdef double _linger

    @cython.locals(found=Manoeuvre, least=double, sight=long, latest=bint, strict=bint)
    cpdef Manoeuvre verify(self, Proposal proposal, double needed, double leeway=*)
    cdef double _resting(self)
    @cython.locals(tube=Tube, k=long, nearest=long)
    cpdef double still_clear(self, Manoeuvre manoeuvre)
    @cython.locals(end=double, side=double)
    cdef double _protrusion(self, Box box)
    cpdef double strays(self, Tube tube, Guide guide)
    @cython.locals(tube=Tube)
    cpdef double shelter(self, Manoeuvre manoeuvre)
    cpdef double present(self)
    cpdef double steering(self, Guide guide, double share)
    cpdef double left_of(self, Guide guide)
    @cython.locals(node=long)
    cpdef bint is_barred(self, Guide guide, double last)
