"""The one value that says what an index is. Replacing it is the commit."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import orjson

from lsi.errors import beyond_repair
from lsi.parallel import thread_map
from lsi.settings import Settings
from lsi.storage.bundles import Bundle, Shelf
from lsi.storage.state import Segment, Space, State, Vectors

Part = TypeVar("Part", Segment, Space, Vectors)


@dataclass(frozen=True)
class Manifest:
    settings: Settings
    generation: int = 0
    documents: int = 0
    last_key: int = 0  # Documents past this key are staged, and belong to no commit yet.
    next_term: int = 0
    # The state: its arrays by reference, and its other fields by value.
    segments: list[Bundle] = field(default_factory=list)
    space: list[Bundle] = field(default_factory=list)
    vectors: list[Bundle] = field(default_factory=list)
    dead: list[int] = field(default_factory=list)
    pending: int = 0
    residual: float = 0.0
    captured: float = 0.0
    exact: tuple[bool, bool] = (False, False)

    @property
    def bundles(self) -> list[Bundle]:
        return [*self.segments, *self.space, *self.vectors]

    def encode(self) -> bytes:
        return orjson.dumps(self)

    @classmethod
    def decode(cls, encoded: bytes) -> "Manifest":
        try:
            values = orjson.loads(encoded)
            return cls(**{**values, "settings": Settings(**values["settings"])})
        except (ValueError, TypeError, KeyError) as error:
            raise beyond_repair("its manifest cannot be read") from error


class Parts:
    """Moves states to and from a shelf. A part that two states share is read or written once."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf = shelf
        self._loaded: dict[str, Any] = {}
        self._sound: set[str] = set()

    def load(self, manifest: Manifest) -> State:
        loaded: dict[str, Any] = {}

        def load_all(kind: type[Part], bundles: list[Bundle]) -> tuple[Part, ...]:
            for bundle in bundles:
                known = self._loaded.get(bundle["name"])
                loaded[bundle["name"]] = kind(**self.shelf.read(bundle)) if known is None else known
            return tuple(loaded[bundle["name"]] for bundle in bundles)

        state = State(
            load_all(Segment, manifest.segments),
            (*load_all(Space, manifest.space), State().space)[0],
            load_all(Vectors, manifest.vectors),
            tuple(manifest.dead),
            manifest.pending,
            manifest.residual,
            manifest.captured,
            (manifest.exact[0], manifest.exact[1]),
        )
        self._loaded = loaded
        return state

    def verify(self, bundles: Iterable[Bundle]) -> None:
        """Check files before building on them, or their damage would get a valid checksum."""
        for bundle in bundles:
            if bundle["checksum"] not in self._sound:
                self.shelf.verify(bundle)
                self._sound.add(bundle["checksum"])

    def write(self, part: Any, base: Manifest) -> Bundle:
        """Write a part of the commit that follows ``base``.

        Its name is unique even among indexes that have had the same folder.
        """
        name = f"{base.generation + 1}-{os.urandom(6).hex()}-{type(part).__name__.lower()}.bin"
        bundle = self.shelf.write(name, {f.name: getattr(part, f.name) for f in fields(part)})
        self._sound.add(bundle["checksum"])
        return bundle

    def save(self, state: State, base: Manifest, early: Mapping[Any, Bundle]) -> dict[str, Any]:
        """Write what is not in ``base`` or was written ``early``. Returns the manifest's fields."""
        stored = {self._loaded.get(bundle["name"]): bundle for bundle in base.bundles} | {**early}
        new = [
            part for part in (*state.segments, state.space, *state.vectors) if part not in stored
        ]
        # Only an update, which brings a new space, writes much.
        written = thread_map(lambda part: self.write(part, base), new, worth=state.space in new)
        stored.update(zip(new, written, strict=True))

        def bundles_of(parts: tuple[Part, ...]) -> list[Bundle]:
            return [stored[part] for part in parts]

        saved = {
            "segments": bundles_of(state.segments),
            "space": bundles_of((state.space,)),
            "vectors": bundles_of(state.vectors),
            "dead": list(state.dead),
            "pending": state.pending,
            "residual": state.residual,
            "captured": state.captured,
            "exact": state.exact,
        }
        self.shelf.sync()
        return saved
