"""A named test collection, loaded from its archive or folder."""

import tarfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from lsi.errors import InputError
from lsi.evaluation.fetching import fetch
from lsi.evaluation.judgments import Judgments
from lsi.evaluation.known_collections import KnownCollection, look_up
from lsi.evaluation.topics import Topics, read_topics
from lsi.records import Document, Skipped
from lsi.sources import read_sources


@dataclass(frozen=True, slots=True)
class Collection:
    name: str
    documents: list[Document]
    topics: Topics


def load(name: str, progress: Callable[[str], None] = lambda _: None) -> Collection:
    """Read a known collection, downloading it first if it is not on this machine."""
    known = look_up(name)
    location = fetch(name, progress)
    if location.is_dir():
        return _read(known, location)
    with TemporaryDirectory(prefix="lsi-") as folder:
        _unpack(known, location, Path(folder))
        return _read(known, Path(folder))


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
    topics = read_topics(_file(folder, known.queries), _file(folder, known.judgments))
    if known.binary:
        topics = replace(topics, judgments=_binary(topics.judgments))
    documents = list(_documents(_file(folder, known.documents)))
    return Collection(known.name, documents, topics)


def _file(folder: Path, name: str) -> Path:
    gzipped = folder / f"{name}.gz"
    return gzipped if gzipped.exists() else folder / name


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
