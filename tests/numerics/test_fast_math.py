import numba
import numpy as np

from unmixcore.numerics.fast_math import fast_exp, fast_log


@numba.njit
def logs_and_exponentials(positive, exponents, out):
    for i in range(len(positive)):
        out[0, i], out[1, i] = fast_log(positive[i]), fast_exp(exponents[i])


def test_log_and_exp_agree_with_numpy():
    positive = np.geomspace(1e-30, 1e30, 5001, dtype=np.float32)
    exponents, found = np.linspace(-70, 70, 5001, dtype=np.float32), np.empty((2, 5001))
    logs_and_exponentials(positive, exponents, found)
    np.testing.assert_allclose(found[0], np.log(positive.astype(float)), rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(found[1], np.exp(exponents.astype(float).clip(-60, 60)), rtol=1e-5)
