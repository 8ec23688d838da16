"""A folder in BEIR's layout: ``corpus.jsonl``, ``queries.jsonl`` and ``qrels/``."""

from pathlib import Path
from typing import NamedTuple

from lsi.errors import InputError
from lsi.evaluation.parsing import open_strictly, plain_or_gzipped
from lsi.records import Document
from lsi.sources.formats import jsonl

CORPUS = "corpus.jsonl"
QUERIES = "queries.jsonl"


class Files(NamedTuple):
    corpus: Path
    queries: Path
    judgments: Path


def find_files(folder: Path) -> Files:
    """The three files to read, each of which may be gzipped."""
    files = Files(
        plain_or_gzipped(folder / CORPUS),
        plain_or_gzipped(folder / QUERIES),
        _choose_judgments(folder / "qrels"),
    )
    if missing := [file.relative_to(folder).as_posix() for file in files if not file.is_file()]:
        raise InputError(f"{folder} is not in BEIR's layout: add {', '.join(missing)}")
    return files


def read_corpus(path: Path) -> list[Document]:
    """Only ``_id``, ``title`` and ``text`` are read: other fields may give the answers away."""
    documents = []
    with open_strictly(path) as file:
        for number, line in enumerate(file.lines, start=1):
            try:
                if line.strip():
                    documents.append(_document(jsonl.parse(line)))
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
        if not documents:
            raise InputError("holds no documents: write one on each line")
    return documents


def _document(record: jsonl.JsonObject) -> Document:
    id_ = record.get("_id", record.get("id"))
    title = record.get("title") or ""
    text = record.get("text") or ""
    has_content = "text" in record or "title" in record
    are_strings = isinstance(title, str) and isinstance(text, str)
    if not (isinstance(id_, str | int) and has_content and are_strings):
        raise InputError('write a document as {"_id": "1", "title": "...", "text": "..."}')
    return Document(str(id_).strip(), text, title)


def _choose_judgments(qrels: Path) -> Path:
    """The test judgments, else the development ones, else the only file there."""
    for name in ("test.tsv", "dev.tsv"):
        file = plain_or_gzipped(qrels / name)
        if file.is_file():
            return file
    others = sorted(file for file in qrels.glob("[!.]*") if file.is_file())
    if len(others) > 1:
        names = ", ".join(file.name for file in others)
        raise InputError(f"{qrels} holds {names}: name the one to use test.tsv")
    return others[0] if others else qrels / "test.tsv"
