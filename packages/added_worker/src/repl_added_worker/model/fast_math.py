"""A logarithm and an exponential that vectorise, as those of the C library do not."""

import math

import numpy as np

from repl_added_worker.model.compiling import inlined

LN2 = math.log(2)
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_INTEGER_IN_LOW_BITS = 1.5 * 2**52
# Chebyshev interpolants of log2(m)/s in s², for s = (m - 1)/(m + 1) and m within a factor √2 of 1,
# and of (2^t - 1)/t, for |t| up to 1/2.
_LOG_SERIES = (
    2.8853900817899856,
    0.9617966734528697,
    0.5770835658047858,
    0.41167377684976103,
    0.3407118600411897,
)
_EXP_SERIES = (
    0.6931471805599453,
    0.24022650922288763,
    0.05550410883910522,
    0.009618056678521874,
    0.0013333502384966778,
    0.00015461444699635,
    1.5297324125640444e-05,
)


@inlined
def log2(x: float) -> float:
    """Good to 1e-11. Unlike the library's logarithm, it vectorises."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    z, a = s * s, _LOG_SERIES
    return np.int32(exponent) + s * (a[0] + z * (a[1] + z * (a[2] + z * (a[3] + z * a[4]))))


@inlined
def exp2(x: float) -> float:
    """Good to a relative 2e-10, for |x| below 1000."""
    whole = np.rint(x)
    t, a = x - whole, _EXP_SERIES
    fraction = 1 + t * (a[0] + t * (a[1] + t * (a[2] + t * (a[3] + t * (a[4] + t * (a[5] + t * a[6]))))))
    exponent = np.float64(whole + _INTEGER_IN_LOW_BITS).view(np.int64) << 52
    return np.int64(np.float64(fraction).view(np.int64) + exponent).view(np.float64)
