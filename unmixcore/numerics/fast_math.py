"""Single-precision log and exp that the compiler can vectorise, good to about six digits."""

from typing import Any

import numpy as np

from unmixcore.numerics.compiled import compiled_part

single = np.float32
_LN_2 = 0.69314718
_ROOT_HALF_BITS = 0x3F3504F3
_MANTISSA_BITS = 23


@compiled_part
def fast_log(value: Any) -> Any:
    """For a positive value: the exponent's bits, and the series of 2 atanh for what is left."""
    bits = single(value).view(np.int32)
    exponent = np.int32((bits - np.int32(_ROOT_HALF_BITS)) >> np.int32(_MANTISSA_BITS))
    rest = np.int32(bits - np.int32(exponent << np.int32(_MANTISSA_BITS))).view(np.float32)
    z = (rest - single(1)) / (rest + single(1))
    series = single(2) + z * z * (single(2 / 3) + z * z * (single(2 / 5) + z * z * single(2 / 7)))
    return single(exponent) * single(_LN_2) + z * series


@compiled_part
def fast_exp(value: Any) -> Any:
    """Clipped to exp(±60): a power of two, times Taylor's series for what is left."""
    doublings = min(max(value, single(-60)), single(60)) * single(1 / _LN_2)
    whole = np.floor(doublings + single(0.5))
    r = (doublings - whole) * single(_LN_2)
    tail = single(1 / 24) + r * (single(1 / 120) + r * single(1 / 720))
    series = single(1) + r * (single(1) + r * (single(1 / 2) + r * (single(1 / 6) + r * tail)))
    power = np.int32(np.int32(np.int32(whole) + np.int32(127)) << np.int32(_MANTISSA_BITS))
    return series * power.view(np.float32)
