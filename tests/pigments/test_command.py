"""`unmix pigments`."""

import runpy

import numpy as np
import pandas as pd

import unmixcore as uc
from dashboard.command import main
from tests.pigments.mixtures import mixture, shifted
from tests.pigments.surveys import survey
from unmixcore.pigments import builtin_ratios


def test_it_writes_what_the_function_returns(tmp_path, capsys, monkeypatch):
    samples = mixture(shifted(), 12)[0].rename(index={"S0": "=1+1"}, columns={"Peri": "peak"})
    samples.assign(Depth=[5, 60] * 6).to_csv(tmp_path / "s.csv")
    builtin_ratios().to_csv(tmp_path / "r.csv")
    flags = "--ratio-sd 0.1 --depth-bands 20 --match Peri=peak --ratio Cryptophytes:Allox=0.3 --bootstrap 3"
    files = [str(tmp_path / name) for name in ("s.csv", "r.csv")]
    assert main(["pigments", *files, *flags.split(), "--out", str(tmp_path / "out")]) == 0
    choices = {"matching": {"Peri": "peak"}, "edits": {"Cryptophytes": {"Allox": 0.3}}, "depth_bands": [20]}
    expected = uc.unmix_pigments(*files, 0.1, **choices)
    written = pd.read_csv(tmp_path / "out" / "biomass.csv", index_col=0)
    np.testing.assert_allclose(written[expected.taxa], expected.biomass, rtol=1e-8)
    assert written.index[0] == "'=1+1"
    assert f"Objective {expected.objective:.3f}" in capsys.readouterr().out
    assert len(pd.read_csv(tmp_path / "out" / "parametric_bootstrap_shares.csv")) == 12 * 8
    monkeypatch.chdir(tmp_path)
    np.testing.assert_allclose(runpy.run_path("out/reproduce.py")["fit"].biomass, expected.biomass)
    assert "Whiten et al. 2011" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_the_flags_for_reading_and_for_the_method(tmp_path, capsys):
    samples = survey(0, 0.25, 20).samples.assign(Level=5.0, QC=[0] * 19 + [4])
    samples.mask(samples.isin([0]) & (samples.columns != "QC"), -2).to_csv(tmp_path / "s.csv")
    flags = (
        "--method natural --builtin southern --clusters 2 --below-detection -2 --drop-flags 4 --depth Level"
    )
    assert (
        main(["pigments", str(tmp_path / "s.csv"), *flags.split(), "--level", "0.5", "--out", str(tmp_path)])
        == 0
    )
    expected = uc.unmix_pigments(samples[:19], method="natural", builtin="southern", clusters=2).at_level(0.5)
    written = pd.read_csv(tmp_path / "share_intervals.csv")
    np.testing.assert_allclose(written["high"], expected.bands.shares["high"].stack(), atol=1e-6)
    assert "Method natural, from Southern Ocean ranges" in capsys.readouterr().out


def test_a_mistake_is_a_message(tmp_path, capsys):
    mixture(samples=3)[0].to_csv(tmp_path / "s.csv")
    assert main(["pigments", str(tmp_path / "s.csv"), "--ratio", "Fuco"]) == 2
    assert "TAXON:PIGMENT=NUMBER" in capsys.readouterr().err
