"""Telling which of the ranked documents are copies, or near copies, of a better one.

Two documents are compared by their *shingles*, which are the runs of three words in them. A MinHash
sketch of each gives the share of shingles that they have in common.
"""

import re
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsi.arrays import HASH_MIX, Columns, Mask, Positions, concatenated_ranges
from lsi.search.reader.texts import BODY
from lsi.search.reader.view import View

_BINS = 128
_EMPTY = np.iinfo(np.uint32).max
_CACHED_SKETCHES = 20_000
_SUFFIXES = re.compile(r"(\.(rst|md))?\.[a-zA-Z]\w*(\.gz)?$")  # Also those of os.rst.txt.

# The share of all their shingles that near copies have in common. Short records are often filled-in
# forms, of which the few words that differ are what matters.
_ALIKE, _SHORT_ALIKE, _SHORT_WORDS = 0.75, 0.9, 100
# A page and its source have one name, but either may hold much that the other lacks.
_CONTAINED = 0.5


class Group(NamedTuple):
    """Places in a ranking."""

    leader: int
    copies: list[int]


class _Sketch(NamedTuple):
    minima: NDArray[np.uint32]  # The least hash that fell into each bin.
    words: int


class CopyFinder:
    def __init__(self, view: View) -> None:
        self._view = view
        self._sketches: dict[int, _Sketch] = {}  # By the document's number.

    def groups(self, columns: Columns, count: int) -> list[Group]:
        """The first ``count`` documents that copy no earlier one, each with its own copies."""
        view = self._view
        sketches = self._sketches_of(view.documents.numbers[columns])
        minima = np.array([sketch.minima for sketch in sketches]).reshape(-1, _BINS)
        words = np.array([sketch.words for sketch in sketches])
        keys = view.state.keys[columns].tolist()
        ids = view.catalog.ids(keys)
        names = np.array([_file_name(ids[key]) for key in keys])
        is_free = np.ones(len(columns), bool)
        groups: list[Group] = []
        while len(groups) < count and is_free.any():
            leader = int(is_free.argmax())
            is_free[leader] = False
            copies = np.flatnonzero(is_free & _are_copies(leader, minima, words, names)).tolist()
            if copies and words[leader] < _SHORT_WORDS:
                copies = self._with_same_title(leader, copies, keys)
            is_free[copies] = False
            groups.append(Group(leader, copies))
        return groups

    def _with_same_title(self, leader: int, copies: list[int], keys: list[int]) -> list[int]:
        """Short records with other titles are other things. A file's may be just its name."""
        first, *others = self._view.catalog.records([keys[place] for place in [leader, *copies]])
        pairs = zip(copies, others, strict=True)
        return [
            at for at, record in pairs if record.id == record.source or record.title == first.title
        ]

    def _sketches_of(self, documents: Positions) -> list[_Sketch]:
        if len(self._sketches) > _CACHED_SKETCHES:
            self._sketches = {}
        known = self._sketches
        if new := sorted(set(documents.tolist()) - known.keys()):
            known.update(zip(new, _sketched(self._view, np.array(new)), strict=True))
        return [known[document] for document in documents.tolist()]


def _are_copies(
    leader: int, minima: NDArray[np.uint32], words: Positions, names: NDArray[np.str_]
) -> Mask:
    is_used = (minima != _EMPTY) | (minima[leader] != _EMPTY)
    agreeing = ((minima == minima[leader]) & is_used).sum(axis=1)
    jaccard = agreeing / np.maximum(is_used.sum(axis=1), 1)
    shorter = np.minimum(words, words[leader])
    contained = jaccard / (1 + jaccard) * (words + words[leader]) / np.maximum(shorter, 1)
    are_alike = jaccard >= np.where(shorter < _SHORT_WORDS, _SHORT_ALIKE, _ALIKE)
    are_versions = (names == names[leader]) & (names != "") & (contained >= _CONTAINED)
    found: Mask = are_alike | are_versions
    return found


def _sketched(view: View, documents: Positions) -> list[_Sketch]:
    """Of these ascending documents."""
    starts = np.append(view.documents.starts, view.state.columns)
    found = view.texts.words(concatenated_ranges(starts[documents], starts[documents + 1]))
    sizes = np.diff(found.starts)
    is_body = (found.kinds == BODY).repeat(sizes)
    owners = documents.searchsorted(view.documents.numbers[found.columns]).repeat(sizes)[is_body]
    spellings = found.spellings(np.flatnonzero(is_body))
    hashes = spellings.copy()
    for distance in (1, 2):  # Near a document's end, a shingle is what words there are.
        hashes *= HASH_MIX
        hashes[:-distance] += spellings[distance:] * (owners[distance:] == owners[:-distance])
    hashes *= HASH_MIX
    bins = (hashes >> np.uint64(57)).astype(np.intp)
    minima = np.full(len(documents) * _BINS, _EMPTY, np.uint32)
    np.minimum.at(minima, owners * _BINS + bins, (hashes >> np.uint64(25)).astype(np.uint32))
    words = np.bincount(owners, minlength=len(documents)).tolist()
    return list(map(_Sketch, minima.reshape(-1, _BINS), words))


def _file_name(id_: str) -> str:
    """A whole file's name, with no suffix. A row's id goes on with a colon, and has none."""
    path = PurePath(id_)
    return _SUFFIXES.sub("", path.name) if path.is_absolute() and ":" not in path.name else ""
