"""The one value that says what an index is. Replacing it is the commit."""

from dataclasses import dataclass, field
from functools import lru_cache

import orjson

from lsi.errors import beyond_repair
from lsi.settings import Settings
from lsi.storage import format1
from lsi.storage.directory import ArrayFile
from lsi.storage.schema import FORMAT_VERSION


@dataclass(frozen=True)
class Manifest:
    settings: Settings
    generation: int = 0
    documents: int = 0
    last_key: int = 0  # Documents past this key are staged, and belong to no commit yet.
    next_term: int = 0
    # The latest generation that changed a document under its key, or numbered the terms anew.
    last_edit: int = 0
    home: str = ""  # The index's folder at this commit, from which to tell that it has moved.
    # The state: its arrays by reference, and its other fields by value.
    segments: list[ArrayFile] = field(default_factory=list)
    space: list[ArrayFile] = field(default_factory=list)
    vectors: list[ArrayFile] = field(default_factory=list)
    dead: list[int] = field(default_factory=list)
    carried: list[tuple[int, int]] = field(default_factory=list)
    pending: int = 0
    residual: float = 0.0
    captured: float = 0.0
    bounds: list[float | None] = field(default_factory=lambda: [None, None])
    format_version: int = FORMAT_VERSION

    @property
    def files(self) -> list[ArrayFile]:
        return [*self.segments, *self.space, *self.vectors]

    def encode(self) -> bytes:
        return orjson.dumps(self)

    @classmethod
    @lru_cache(maxsize=4)  # One write asks for the same manifest several times.
    def decode(cls, encoded: bytes) -> "Manifest":
        try:
            values = orjson.loads(encoded)
            if "format_version" not in values:
                values = format1.manifest_values(values)
            return cls(**{**values, "settings": Settings(**values["settings"])})
        except (ValueError, TypeError, KeyError) as error:
            raise beyond_repair("its manifest cannot be read") from error
