# What a compiled module gets for Python's `math`: C's functions, and the constants that C lacks.

cdef extern from "<math.h>" nogil:
    const double inf "HUGE_VAL"
    const double pi "3.141592653589793"
    const double tau "6.283185307179586"

    double atan(double x)
    double atan2(double y, double x)
    double ceil(double x)
    double copysign(double size, double sign)
    double cos(double x)
    double exp(double x)
    double floor(double x)
    double hypot(double x, double y)
    double log(double x)
    double remainder(double x, double y)
    double sin(double x)
    double sqrt(double x)
    double tan(double x)
