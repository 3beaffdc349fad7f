"""Each limit of each verbal scale, from both sides. A scale is written as word, limit, word, limit, word."""

import numpy as np
import pytest

from unmixcore.sediment import textures


def skewness(slight, strong):
    coarse = ["very coarse skewed", -strong, "coarse skewed", -slight]
    return [*coarse, "symmetrical", slight, "fine skewed", strong, "very fine skewed"]


# fmt: off
SORTING = [
    "very well sorted", 0.35, "well sorted", 0.5, "moderately well sorted", 0.7, "moderately sorted", 1,
    "poorly sorted", 2, "very poorly sorted", 4, "extremely poorly sorted",
]
GRAPHIC_KURTOSIS = [
    "very platykurtic", 0.67, "platykurtic", 0.9, "mesokurtic", 1.11, "leptokurtic", 1.5,
    "very leptokurtic", 3, "extremely leptokurtic",
]
MOMENT_KURTOSIS = [
    "very platykurtic", 1.7, "platykurtic", 2.55, "mesokurtic", 3.7, "leptokurtic", 7.4, "very leptokurtic",
]
WENTWORTH = [
    "gravel", -1, "very coarse sand", 0, "coarse sand", 1, "medium sand", 2, "fine sand", 3,
    "very fine sand", 4, "coarse silt", 5, "medium silt", 6, "fine silt", 7, "very fine silt",
]
# fmt: on
SCALES = {
    "sorting": (textures.SORTING, SORTING),
    "graphic skewness": (textures.GRAPHIC_SKEWNESS, skewness(0.1, 0.3)),
    "moment skewness": (textures.MOMENT_SKEWNESS, skewness(0.43, 1.3)),
    "graphic kurtosis": (textures.GRAPHIC_KURTOSIS, GRAPHIC_KURTOSIS),
    "moment kurtosis": (textures.MOMENT_KURTOSIS, MOMENT_KURTOSIS),
    "size": (textures.size_grades(1000 / 2**8), [*WENTWORTH, 8, "clay"]),
    "size, with soil's clay": (textures.size_grades(1000 / 2**9), [*WENTWORTH, 9, "clay"]),
}


@pytest.mark.parametrize("name", SCALES)
def test_the_word_changes_at_each_limit(name):
    scale, expected = SCALES[name]
    words, limits = expected[::2], np.array(expected[1::2], dtype=float)
    assert list(scale(limits - 1e-6)) == words[:-1]
    assert list(scale(limits)) == words[1:]
    assert list(scale(np.array([-99, 99, np.nan]))) == [words[0], words[-1], ""]
