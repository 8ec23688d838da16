"""Ids for documents that come from standard input without one."""

import orjson
import xxhash

from lsi.sources import limits

STDIN_ID_PREFIX = "stdin:"


def stdin_id(content: object) -> str:
    """A hash, since a position would mean nothing to the next run, which would overwrite it."""
    limits.check_nesting(content)
    canonical = orjson.dumps(content, option=orjson.OPT_SORT_KEYS)
    return STDIN_ID_PREFIX + xxhash.xxh3_64_hexdigest(canonical)
