"""Between a state and the array files that hold it."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from lsi.parallel import thread_map
from lsi.storage.directory import ArrayFile, Arrays, Directory
from lsi.storage.labels import Labels
from lsi.storage.manifest import Manifest
from lsi.storage.packing import Packed
from lsi.storage.state import Segment, Space, Spare, State, VectorBlock
from lsi.storage.word_order import WordOrder

# Each of these is one file.
Part = Segment | Space | VectorBlock
T = TypeVar("T")
P = TypeVar("P", Segment, Space, VectorBlock)

_SUFFIXES = {Segment: "segment", Space: "space", VectorBlock: "vectors"}
# The fields that may be groups of arrays themselves, stored under names such as "order.tokens".
_NESTED = {"labels": Labels, "order": WordOrder, "spare": Spare, "u": Packed, "v": Packed}


class StateFiles:
    """A part that two states share is read or written once."""

    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self._loaded: dict[str, Any] = {}  # The parts of the latest state, by file name.
        self._sound: set[str] = set()  # The checksums of files that need no verifying.

    def load(self, manifest: Manifest) -> State:
        loaded: dict[str, Part] = {}

        def load_part(kind: type[P], file: ArrayFile) -> P:
            part: P | None = self._loaded.get(file["name"])
            if part is None:
                part = self.read(kind, file)
            loaded[file["name"]] = part
            return part

        state = State(
            segments=tuple(load_part(Segment, file) for file in manifest.segments),
            space=load_part(Space, manifest.space[0]) if manifest.space else State().space,
            vectors=tuple(load_part(VectorBlock, file) for file in manifest.vectors),
            dead=tuple(manifest.dead),
            carried=dict(manifest.carried),
            pending=manifest.pending,
            residual=manifest.residual,
            captured=manifest.captured,
            bounds=tuple(manifest.bounds),
        )
        self._loaded = loaded
        return state

    def read(self, kind: type[P], file: ArrayFile) -> P:
        return _assembled(kind, self.directory.read(file))

    def verify(self, files: Iterable[ArrayFile]) -> None:
        """Check files before building on them, or their damage would get a valid checksum."""
        for file in files:
            if file["checksum"] not in self._sound:
                self.directory.verify(file)
                self._sound.add(file["checksum"])

    def write(self, part: Part, base: Manifest) -> ArrayFile:
        """Write a part of the commit that follows ``base``.

        Its name is unique even among indexes that have had the same folder.
        """
        name = f"{base.generation + 1}-{os.urandom(6).hex()}-{_SUFFIXES[type(part)]}.bin"
        file = self.directory.write(name, _arrays_of(part))
        self._sound.add(file["checksum"])
        return file

    def save(self, state: State, base: Manifest, early: Mapping[Segment, ArrayFile]) -> Manifest:
        """Write what is not in ``base`` and was not written ``early``, and name it all."""
        files: dict[Any, ArrayFile] = {self._loaded.get(file["name"]): file for file in base.files}
        files.update(early)
        parts: list[Part] = [*state.segments, state.space, *state.vectors]
        new = [part for part in parts if part not in files]
        # Only an update, which brings a new space, writes much.
        written = thread_map(lambda part: self.write(part, base), new, worth=state.space in new)
        files.update(zip(new, written, strict=True))
        self.directory.sync()
        return replace(
            base,
            segments=[files[segment] for segment in state.segments],
            space=[files[state.space]],
            vectors=[files[block] for block in state.vectors],
            dead=list(state.dead),
            carried=list(state.carried.items()),
            pending=state.pending,
            residual=state.residual,
            captured=state.captured,
            bounds=list(state.bounds),
        )


def _arrays_of(group: Any, prefix: str = "") -> Arrays:
    arrays: dict[str, Any] = {}
    for field in fields(group):
        value = getattr(group, field.name)
        if is_dataclass(value):
            arrays.update(_arrays_of(value, f"{prefix}{field.name}."))
        else:
            arrays[prefix + field.name] = value
    return arrays


def _assembled(kind: type[T], arrays: Arrays) -> T:
    own: dict[str, Any] = {}
    nested: dict[str, dict[str, Any]] = {}
    for name, array in arrays.items():
        outer, _, inner = name.partition(".")
        if inner:
            nested.setdefault(outer, {})[inner] = array
        else:
            own[outer] = array
    return kind(**own, **{name: _assembled(_NESTED[name], each) for name, each in nested.items()})
