"""No fault of Numba's cache costs more than a compilation."""

import errno
import shutil

import numba
import pytest
from numba.core import caching

from lsi.compiled import kernel


def double(number):
    return 2 * number


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "numba"))
    assert not is_loaded()
    return tmp_path / "numba"


def is_loaded(number=21):
    """Call the kernel as a new process would, and say whether it came from the cache."""
    compiled = kernel(double)
    assert compiled(number) == 2 * number
    return bool(compiled.stats.cache_hits)


def refuse_writes(monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "refused")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", refuse)


DAMAGE = {
    "empty": lambda data: b"",
    "cut off": lambda data: data[: len(data) // 2],
    "zeros": lambda data: bytes(len(data)),
    "altered within": lambda data: data[:200] + b"\xff" * 300 + data[500:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_healed(cache, suffix, damage):
    [file] = cache.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert not is_loaded()
    assert is_loaded()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("code", [errno.ENOSPC, pytest.param(errno.EROFS, marks=pytest.mark.long)])
def test_a_damaged_file_that_cannot_be_replaced(cache, monkeypatch, suffix, code):
    next(cache.rglob(f"*.{suffix}")).write_bytes(b"")
    refuse_writes(monkeypatch, code)
    assert not is_loaded()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_written(cache, suffix):
    [file] = cache.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert not is_loaded()


def test_a_folder_that_is_lost_after_the_import(cache):
    compiled = kernel(double)
    shutil.rmtree(cache)
    cache.touch()
    assert compiled(21) == 42


def test_the_code_for_other_types_is_not_taken(cache):
    assert not is_loaded(0.25)
    shutil.copy(*sorted(cache.rglob("*.nbc")))
    assert not is_loaded(0.25)
    assert is_loaded(0.25)
