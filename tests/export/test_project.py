import io
import json
import re
import zipfile
from dataclasses import fields, is_dataclass
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.export.sample_project import build
from unmixcore.export.project import FORMAT, project_bytes
from unmixcore.export.saved_values import RECORDS

# Saved by the first release. It must open, whole, for ever: never write it again.
FORMAT_1 = Path(__file__).with_name("format_1.unmix")


def assert_same(a, b):
    if is_dataclass(a):
        assert type(a) is type(b)
        for field in fields(a):
            assert_same(getattr(a, field.name), getattr(b, field.name))
    elif isinstance(a, pd.DataFrame):
        pd.testing.assert_frame_equal(a, b, check_exact=True)
    elif isinstance(a, pd.Series):
        pd.testing.assert_series_equal(a, b, check_exact=True)
    elif isinstance(a, dict):
        assert list(a) == list(b)
        assert_same(list(a.values()), list(b.values()))
    elif isinstance(a, list | tuple):
        assert type(a) is type(b)
        for pair in zip(a, b, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_array_equal(a, b, strict=isinstance(a, np.ndarray))


def with_manifest(change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(FORMAT_1) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, change(content.decode()) if name == "project.json" else content)
    return buffer.getvalue()


def test_everything_comes_back_exactly(tmp_path):
    project = build()
    uc.save_project(project, tmp_path / "core.unmix")
    again = uc.open_project(tmp_path / "core.unmix")
    assert_same(project, again)
    assert again.results[0].data is again.data
    assert again.data.fingerprint == project.data.fingerprint


def test_format_1_opens_whole():
    project = uc.open_project(FORMAT_1)
    bayes, robust, known, parametric = project.results
    assert project.data.metadata["core"].iloc[0] == "Ä"
    assert bayes.draws["end_members"].shape == (2, 20, bayes.count, 15)
    assert bayes.count_posterior.sum() == pytest.approx(1)
    assert robust.details["runs"].r2.shape == (2, 3)
    assert known.options["library"].values.shape == (2, 15)
    assert parametric.names == ["mud", "sand"]
    assert parametric.r2 == pytest.approx(
        np.corrcoef(project.data.matrix.ravel(), parametric.model.values.ravel())[0, 1] ** 2
    )
    assert project.pigments.biomass.shape == (10, 8)
    assert all(run["value"].tables() for run in project.session["pigment runs"].values())


def test_the_sample_of_format_1_holds_every_type():
    text = zipfile.ZipFile(FORMAT_1).read("project.json").decode()
    held = set(re.findall(r'"type": "([^"]+)"', text))
    assert len(held) == 19
    assert held <= set(RECORDS)


def test_a_newer_file_says_so():
    newer = with_manifest(lambda text: json.dumps(json.loads(text) | {"format": FORMAT + 1}))
    with pytest.raises(uc.InputError, match="newer Unmix"):
        uc.open_project(newer)


def test_a_lack_of_memory_is_not_blamed_on_the_file(monkeypatch):
    monkeypatch.setattr(np.lib.format, "read_array", Mock(side_effect=MemoryError))
    with pytest.raises(uc.InputError, match="too little free memory"):
        uc.open_project(FORMAT_1)


def test_a_file_cannot_name_a_class():
    with pytest.raises(uc.InputError, match="damaged"):
        uc.open_project(with_manifest(lambda text: text.replace('"type": "bands"', '"type": "pathlib:Path"')))


def test_damage_is_refused_or_harmless():
    whole = project_bytes(uc.Project((saved := uc.open_project(FORMAT_1)).data, saved.results[-1:]))
    rng, refused = np.random.default_rng(0), 0
    for trial in range(60):
        at = int(rng.integers(len(whole)))
        damaged = whole[:at] + (bytes([whole[at] ^ 0x55]) + whole[at + 1 :] if trial % 3 else b"")
        try:
            assert_same(uc.open_project(damaged).results[0], saved.results[-1])
        except uc.InputError:
            refused += 1
    assert refused > 30
