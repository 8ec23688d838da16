"""Loops compiled by Numba. Loading it takes half a second, so only large work imports this."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the machine code on disk where possible."""
    compiled = numba.njit(nogil=True, fastmath={"contract"}, error_model="numpy")(function)
    # This is what cache=True does, but with a cache whose faults only cost a compilation.
    with suppress(RuntimeError, OSError):  # There is no folder that it could be written to.
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Numba would compile a kernel again for each mixture of writable and read-only arguments."""
    view = array.view()
    view.flags.writeable = False
    return view


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """What cannot be loaded is compiled and saved anew. What cannot be saved is only used."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = f"{self._impl.filename_base}.checked"  # Numba's own loader could not read these.
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, name, stamp)

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # A damaged pickle may raise anything at all.
            with suppress(OSError):
                self.flush()  # Saving reads the index first, so that has to be sound.
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(Exception):  # A full disk, or a damaged index that could not be replaced.
            super().save_overload(sig, data)


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each entry has a checksum, since damaged machine code would crash and not raise."""

    def save(self, key: object, data: object) -> None:
        entry = serialize.dumps((key, data))
        super().save(key, (hashlib.sha256(entry).digest(), entry))

    def load(self, key: object) -> object:
        stored = super().load(key)
        if stored is None:
            return None
        checksum, entry = stored
        if hashlib.sha256(entry).digest() != checksum:
            return None
        # The index is saved first, so after a failed save it may name another signature's file.
        saved_key, data = pickle.loads(entry)
        return data if saved_key == key else None
