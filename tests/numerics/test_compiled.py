"""The cache of compiled loops follows the source, and a Numba with other internals still compiles them."""

import importlib
import sys

import numba.core.caching
import pytest

from unmixcore.numerics import source_digest
from unmixcore.numerics.compiled import compiled, compiled_lean

HEAD = "from unmixcore.numerics.compiled import compiled\n"
FILES = {
    "__init__": "",
    "constants": "STEP = 1",
    "inner": HEAD + "from .constants import STEP\n@compiled\ndef step(x):\n    return x + STEP",
    "outer": HEAD + "from loops import inner\n@compiled\ndef twice(x):\n    return 2 * inner.step(x)",
    "unrelated": "",
}


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """Writes files of a small package, and gives its outer kernel as a new process would find it."""
    (tmp_path / "loops").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in [name for name in sys.modules if name.split(".")[0] == "loops"]:
            del sys.modules[name]
        source_digest.source_digest.cache_clear()
        source_digest._imported_files.cache_clear()

    def kernel(**files):
        for name, text in files.items():
            (tmp_path / "loops" / f"{name}.py").write_text(text)
        forget()
        return importlib.import_module("loops.outer").twice

    yield kernel
    forget()


def test_an_edit_two_imports_away_is_compiled_in_and_an_unrelated_one_is_not(restart):
    assert restart(**FILES)(10) == 22
    kernel = restart(unrelated="x = 1")
    assert kernel(10) == 22
    assert kernel.stats.cache_hits
    assert restart(constants="STEP = 5")(10) == 30


def test_a_numba_with_another_cache_runs_uncached(restart, monkeypatch):
    monkeypatch.setattr(numba.core.caching, "IndexDataCacheFile", lambda **_: object())
    kernel = restart(**FILES)
    assert kernel(10) == 22
    assert kernel.stats.cache_path is None


def test_an_option_that_numba_has_dropped_is_left_out():
    def double(x):
        return 2 * x

    assert compiled(double, _dropped_option=True)(4) == 8
    assert compiled_lean(double).targetoptions["_nrt"] is False
