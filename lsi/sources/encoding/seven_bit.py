"""ISO 2022 and HZ, which write East Asian text in bytes that all pass for ASCII."""

import re
from collections.abc import Iterator

from lsi.errors import InputError
from lsi.sources.encoding import codepages, strays

# A terminal also takes ESC ( B and the like, so only a switch to two-byte characters counts.
_JAPANESE = re.compile(rb"\x1b\$(?:[@AB]|\([CDOPQ])(?:[!-~]{2})++(?:\x1b[$(]|[!-~]?\Z|[\x80-\xff])")
_KOREAN = b"\x1b$)C"
_CHINESE = re.compile(rb"\x1b\$\)[AEG]")
_HZ = re.compile(rb"~\{(?:[!-w][!-~])++~\}")
# The escapes that only one of Python's Japanese codecs knows.
_VARIANTS = {
    "iso2022_jp_2004": re.compile(rb"\x1b\$\(Q"),
    "iso2022_jp_3": re.compile(rb"\x1b\$\([OP]"),
    "iso2022_jp_2": re.compile(rb"\x1b(?:\$A|\$\(C|\.[AF])"),
}
_ASCII = bytes(range(128))


def may_begin_in(chunk: bytes) -> bool:
    """A quick test, which allows for an escape that the end of the chunk has cut."""
    return b"\x1b" in chunk and (b"\x1b$" in chunk or chunk.endswith(b"\x1b"))


def joined_at_escapes(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """A chunk in which an escape may begin is joined with the next, to show what follows."""
    for chunk in chunks:
        try:
            following = next(chunks, b"") if may_begin_in(chunk) else b""
        except InputError:  # What came before the fault is still good.
            yield chunk
            raise
        yield chunk + following


def detect(sample: bytes) -> str | None:
    if b"\x1b$" not in sample and b"~{" not in sample:
        return None
    beyond_ascii = len(sample.translate(None, _ASCII))
    if beyond_ascii > strays.FEW:
        return None
    if _KOREAN in sample:
        return "iso2022_kr"
    if _CHINESE.search(sample):
        raise InputError("in ISO-2022-CN, which is not read: convert it to UTF-8 with iconv")
    if _JAPANESE.search(sample):
        variants = (name for name, escape in _VARIANTS.items() if escape.search(sample))
        return next(variants, "iso2022_jp_ext")
    return "hz" if _is_hz(sample) else None


def _is_hz(sample: bytes) -> bool:
    """Lisp and TeX have ``~{`` too, so what the braces hold must read as Chinese."""
    runs = b"".join(_HZ.findall(sample))
    return codepages.is_typical_of(runs.decode("hz", "ignore"), "gb18030")
