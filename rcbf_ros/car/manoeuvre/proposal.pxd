cimport cython

from rcbf_ros.world.curve cimport Curve

@cython.final
cdef class Guide:
    cdef readonly Curve curve
    cdef readonly bint clear, leads_on, gentle, fresh
    cdef readonly long rank

@cython.final
cdef class Proposal:
    cdef readonly double steering, speed, share
    cdef readonly Guide guide
    cdef readonly long hold

    cpdef Proposal with_command(self, double steering, double speed)

@cython.final
cdef class Manoeuvre:
    cdef readonly Proposal proposal
    cdef readonly double way, time, distance
    cdef readonly list tubes
    cdef public double clearance
    cdef public bint seen
