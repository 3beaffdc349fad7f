import re

import pytest

import unmixcore as uc
from tests.mixtures import fit, natural_mixture


def test_material_whose_sources_vary_more_is_told_to_expect_larger_errors():
    shares = []
    steady, varying = (
        uc.check_on_similar_cores(fit(mixture, "auto"), cores=2, progress=shares.append)
        for mixture in (natural_mixture(80, 0.1), natural_mixture(80, 0.1, drift=0.15, reshaping=0.2))
    )
    assert (
        1.5 * steady.table["abundance error (points)"].mean()
        < varying.table["abundance error (points)"].mean()
    )
    assert (steady.table["suggested count"] == 4).all()
    assert shares == [0, 0.5] * 2
    degrees, points, _, held, curves, _ = varying.table.mean()
    stated = [2, 4, degrees, points, (varying.table["suggested count"] == 4).sum(), 90, held, curves]
    assert list(map(float, re.findall(r"\d+\.?\d*", varying.sentence))) == pytest.approx(stated, abs=0.5)


@pytest.mark.parametrize(("samples", "count"), [(60, 1), (20, 3)])
def test_too_little_material_is_refused(samples, count):
    with pytest.raises(uc.InputError, match="at least 2 end members, and 8 samples for each"):
        uc.check_on_similar_cores(uc.unmix(natural_mixture(samples).data, count, "vca"))
