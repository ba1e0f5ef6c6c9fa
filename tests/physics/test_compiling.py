"""The solver runs whatever the state of numba's cache."""

import importlib
import sys

import numba
import pytest

LOOP = """
from antxr._physics.jit import compiled

@compiled("f8(f8)")
def doubled(x):
    return 2 * x
"""


@pytest.fixture
def compile_anew(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "a_loop.py").write_text(LOOP)
    importlib.invalidate_caches()

    def loop():
        sys.modules.pop("a_loop", None)
        return importlib.import_module("a_loop").doubled

    return loop


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_cache_is_made_again(compile_anew, tmp_path, suffix, kept):
    compile_anew()
    (path,) = tmp_path.glob(f"__pycache__/*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    assert compile_anew()(2) == 4
    assert compile_anew().stats.cache_hits


def test_a_cache_that_cannot_be_written_is_left_out(compile_anew, monkeypatch, tmp_path):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("numba.core.caching.os.replace", full_disk)
    assert compile_anew()(2) == 4
    assert not list(tmp_path.glob("__pycache__/*.nbi"))
