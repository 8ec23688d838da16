"""A test collection, loaded from its archive or folder."""

import tarfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from lsi.errors import InputError
from lsi.evaluation import beir
from lsi.evaluation.fetching import fetch, find_folder
from lsi.evaluation.judgments import Judgments
from lsi.evaluation.known_collections import KnownCollection, is_known, look_up
from lsi.evaluation.parsing import plain_or_gzipped
from lsi.evaluation.topics import Topics, read_topics
from lsi.records import Document, Skipped
from lsi.sources import read_sources


@dataclass(frozen=True, slots=True)
class Collection:
    name: str
    documents: list[Document]
    topics: Topics

    def as_passages(self) -> "Collection":
        """The same collection, with its long documents to be indexed as passages."""
        documents = [replace(document, split=True) for document in self.documents]
        return replace(self, documents=documents)


def load(name: str, progress: Callable[[str], None] = lambda _: None) -> Collection:
    """Read a known collection, downloaded if need be, or else a folder in BEIR's layout.

    The folder is given by its path, or by its name in ``$LSI_CORPORA`` or the cache.
    """
    if not is_known(name):
        return _read_beir(name, progress)
    known = look_up(name)
    location = fetch(name, progress)
    if location.is_dir():
        return _read(known, location)
    with TemporaryDirectory(prefix="lsi-") as folder:
        _unpack(known, location, Path(folder))
        return _read(known, Path(folder))


def _read_beir(name: str, progress: Callable[[str], None]) -> Collection:
    files = beir.find_files(find_folder(name))
    progress(f"Using the judgments in {files.judgments}")
    topics = read_topics(files.queries, files.judgments)
    return Collection(name, beir.read_corpus(files.corpus), topics)


def _unpack(known: KnownCollection, archive: Path, folder: Path) -> None:
    """Copy out the three files under our own names, so that no member chooses where it lands."""
    try:
        with tarfile.open(archive) as tar:
            for name in (known.documents, known.queries, known.judgments):
                files = (member for member in tar if member.isfile())
                members = (file for file in files if PurePosixPath(file.name).match(name))
                content = next(map(tar.extractfile, members), None)
                if content is None:
                    raise InputError(f"{archive} has no {name}: replace it with a whole copy")
                (folder / name).parent.mkdir(exist_ok=True)
                (folder / name).write_bytes(content.read())
    except (tarfile.TarError, EOFError, OSError, zlib.error) as error:
        raise InputError(f"{archive} cannot be unpacked: replace it with a whole copy") from error


def _read(known: KnownCollection, folder: Path) -> Collection:
    corpus = plain_or_gzipped(folder / known.documents)
    queries = plain_or_gzipped(folder / known.queries)
    judgments = plain_or_gzipped(folder / known.judgments)
    topics = read_topics(queries, judgments)
    if known.binary:
        topics = replace(topics, judgments=_binary(topics.judgments))
    documents = (
        beir.read_corpus(corpus) if known.documents == beir.CORPUS else list(_documents(corpus))
    )
    return Collection(known.name, documents, topics)


def _documents(path: Path) -> Iterator[Document]:
    """Figures from part of a collection would mislead, so here a skip is an error."""
    for item in read_sources([path]):
        if isinstance(item, Skipped):
            raise InputError(f"{item.path}: {item.reason}")
        yield item


def _binary(judgments: Judgments) -> Judgments:
    return {
        query: {document: 1 for document, grade in grades.items() if grade > 0}
        for query, grades in judgments.items()
    }
