"""Each document's text is compressed alone, so that nothing of it outlives its row."""

import threading
from collections.abc import Sequence

import zstandard

from lsi.errors import beyond_repair

# A shorter text would gain next to nothing, and stays as it is.
_WORTH_COMPRESSING = 200
_LEVEL = 1

_per_thread = threading.local()  # A decompressor serves one thread at a time.


def compressed(texts: Sequence[str]) -> list[str | bytes]:
    compress = zstandard.ZstdCompressor(_LEVEL).compress
    return [compress(text.encode()) if len(text) > _WORTH_COMPRESSING else text for text in texts]


def decompressed(stored: str | bytes) -> str:
    if isinstance(stored, str):
        return stored
    if not hasattr(_per_thread, "decompressor"):
        _per_thread.decompressor = zstandard.ZstdDecompressor()
    try:
        return str(_per_thread.decompressor.decompress(stored), "utf-8")
    except (zstandard.ZstdError, UnicodeError, MemoryError) as error:
        raise beyond_repair("a document's text cannot be read") from error
