"""The heavy stages of a write, done on this machine."""

from collections.abc import Iterable, Iterator, Sequence

from lsi.indexing.columns import segment_of, texts_of
from lsi.indexing.file_records import FileToRead, Item, read_records
from lsi.indexing.intake import batches
from lsi.indexing.pieces import (
    NumberedItem,
    Piece,
    SomeLines,
    WholeFiles,
    by_file,
    cut,
    unpacked_size,
)
from lsi.indexing.staging import Change, discount
from lsi.indexing.vocabulary import Vocabulary
from lsi.latent.matrix import CountMatrix
from lsi.parallel import ahead, cores, overlapped
from lsi.settings import Weighting
from lsi.sources import STDIN, SourceFile, uncompressed_name
from lsi.sources.formats.isolation import shared_parser_process
from lsi.storage.draft import Draft
from lsi.storage.rows import Record
from lsi.storage.segments import is_mergeable
from lsi.storage.state import Segment
from lsi.workers import Call, Workers

_RECORDS_PER_THREAD = 100
_PIECE_BYTES = 1 << 19
_PIECES_AHEAD = 8  # For each worker, so that it has work while a batch is being stored.
# Reading this much takes longer than starting a worker. Records are quicker to read than pages.
_PAGE_BYTES_FOR_WORKERS, _BYTES_FOR_WORKERS = 1 << 21, 1 << 24
# A worker answers with all of a file's records at once, so a larger file is streamed instead,
_STREAMED_BYTES = 1 << 22
# unless it is one document, which is held whole in any case.
_PAGE_SUFFIXES = frozenset(
    (".pdf", ".docx", ".pptx", ".odt", ".odp", ".epub", ".rtf", ".htm", ".html", ".xhtml")
)


class Executor:
    """``lsi.cluster`` has a subclass that hands the same stages to Dask's workers."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._workers = Workers()

    def read(self, files: Sequence[FileToRead]) -> Iterator[Iterator[Item]]:
        """The items of each file in turn, for ``count`` to draw on."""
        if cores() > 1 and _is_worth_workers([each.file for each in files]):
            return by_file(self._read_by_workers(files))
        return (read_records(file, flags) for file, flags in files)

    def batches(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        """The records that are counted together."""
        return batches(records)

    def count(self, changes: Iterable[Change], vocabulary: Vocabulary) -> list[Segment]:
        """The segments of the arrivals. One change is counted while the next is being read.

        Workers and parsers end with this, and so leave their memory to the solver.
        """
        with self._workers, shared_parser_process():
            segments = overlapped(
                lambda change: self._segment_of(change, vocabulary),
                changes,
                worth=lambda change: len(change.arriving) > _RECORDS_PER_THREAD,
            )
        return [segment for segment in segments if segment]

    def counts(self, segments: Sequence[Segment], weighting: Weighting, terms: int) -> CountMatrix:
        """The segments as one matrix with at least ``terms`` rows, ready to be weighted."""
        return CountMatrix(segments, weighting, terms)

    def _segment_of(self, change: Change, vocabulary: Vocabulary) -> Segment | None:
        discount(change.leaving, vocabulary)
        if not change.arriving:
            return None
        texts, layout = texts_of(change.arriving)
        words = vocabulary.count(texts, self._workers)
        segment = segment_of(layout, words, vocabulary.terms, vocabulary.spellings)
        # A full segment is final, and on disk its word order takes no memory from the solver.
        return segment if is_mergeable(segment) else self._draft.write_early(segment)

    def _read_by_workers(self, files: Sequence[FileToRead]) -> Iterator[NumberedItem]:
        pieces = cut(files, _PIECE_BYTES, _is_streamed)
        started = ((piece, self._hand_out(piece)) for piece in pieces)
        for piece, call in ahead(started, _PIECES_AHEAD * cores()):
            items = call.result() if call else None
            yield from piece.read() if items is None else items

    def _hand_out(self, piece: Piece) -> Call[list[NumberedItem] | None] | None:
        if isinstance(piece, WholeFiles):
            return self._workers.submit(WholeFiles.read_in_worker, piece)
        if isinstance(piece, SomeLines):
            return self._workers.submit(SomeLines.read_detached, piece)
        return None


def _is_worth_workers(files: Sequence[SourceFile]) -> bool:
    pages = [file.size for file in files if _is_page(file)]
    # The largest keeps one core busy, so it is the others that workers would spare it.
    if sum(pages) - max(pages, default=0) >= _PAGE_BYTES_FOR_WORKERS:
        return True
    return sum(unpacked_size(file) for file in files if not _is_page(file)) >= _BYTES_FOR_WORKERS


def _is_page(file: SourceFile) -> bool:
    return uncompressed_name(file.path).suffix.lower() in _PAGE_SUFFIXES


def _is_streamed(file: SourceFile) -> bool:
    """A pipe has no size, and no other process could open it."""
    if file.path == STDIN or not file.size:
        return True
    return unpacked_size(file) > _STREAMED_BYTES and not _is_page(file)
