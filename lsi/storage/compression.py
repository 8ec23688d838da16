"""Each document's text is compressed alone, so that nothing of it outlives its row."""

import threading
from collections.abc import Sequence

import zstandard

from lsi.errors import beyond_repair
from lsi.parallel import cores

# A shorter text would gain next to nothing, and stays as it is.
_WORTH_COMPRESSING = 200
_WORTH_THREADS = 100  # Texts.
_LEVEL = 1

_per_thread = threading.local()  # A decompressor serves one thread at a time.


def compressed(texts: Sequence[str]) -> list[str | bytes]:
    long = [text.encode() for text in texts if len(text) > _WORTH_COMPRESSING]
    frames = iter(_frames(long))
    return [next(frames) if len(text) > _WORTH_COMPRESSING else text for text in texts]


def _frames(texts: list[bytes]) -> list[bytes]:
    compressor = zstandard.ZstdCompressor(_LEVEL)
    if len(texts) < _WORTH_THREADS or "multi_compress_to_buffer" not in zstandard.backend_features:
        return [compressor.compress(text) for text in texts]
    # One call gives up the GIL once. A call for each text would wait for it as many times.
    frames = compressor.multi_compress_to_buffer(texts, threads=cores())  # type: ignore[arg-type]
    return [frames[number].tobytes() for number in range(len(texts))]


def decompressed(stored: str | bytes) -> str:
    if isinstance(stored, str):
        return stored
    if not hasattr(_per_thread, "decompressor"):
        _per_thread.decompressor = zstandard.ZstdDecompressor()
    try:
        return str(_per_thread.decompressor.decompress(stored), "utf-8")
    except (zstandard.ZstdError, UnicodeError, MemoryError) as error:
        raise beyond_repair("a document's text cannot be read") from error
