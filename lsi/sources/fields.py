"""Which of a record's fields is the id, which the title, and which the text."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import fmean
from typing import Any

from lsi.errors import InputError
from lsi.sources.options import ReadOptions

Record = Mapping[str, Any]

# In order of preference, and spelt as _plain leaves them: "id" stands for "_id" and "ID" too.
_ID_NAMES = ("id", "docid", "documentid", "docno", "uid", "uuid", "guid", "identifier")
# These may as well point to something else, so they count only if their values differ.
_KEY_NAMES = (
    *("key", "issuekey", "issueid", "ticketid", "articleid", "paperid", "postid"),
    *("recordid", "reviewid", "pmid", "sku", "column1"),
)
_TITLE_NAMES = ("title", "headline", "subject", "name")
_TEXT_NAMES = ("abstract", "summary", "description", "body", "content", "contents", "fulltext")
_KNOWN = {*_ID_NAMES, *_KEY_NAMES, *_TITLE_NAMES, *_TEXT_NAMES, "text"}

_PROSE_WORDS = 4
_TITLE_WORDS = 15
# Scripts that are written without spaces have a word in about two characters.
_WORD = re.compile(r"[\u0e00-\u0eff\u3040-\u9fff]{1,2}|(?<!\S)[\"'(<]?[^\W\d_]")


@dataclass(frozen=True, slots=True)
class Roles:
    id: str | None
    title: str | None
    text: tuple[str, ...]

    def __str__(self) -> str:
        parts = [f"id from {self.id!r}" if self.id else "no id field"]
        parts += [f"title from {self.title!r}"] if self.title else []
        parts += [f"text from {' and '.join(map(repr, self.text))}"] if self.text else []
        return ", ".join(parts)


class FieldFinder:
    """Goes by the options, then by the names, then by what a file's first records hold."""

    def __init__(self, sample: Sequence[Record], options: ReadOptions) -> None:
        columns = defaultdict(list)
        for record in sample:
            for name, value in record.items():
                columns[name].append(value)
        self._options = options
        self._words = {name: _words(values) for name, values in columns.items()}
        self._repeating = {name for name, values in columns.items() if not _identify(values)}

    def roles(self, record: Record) -> Roles:
        id_, named = self._id(record), self._options.text_fields
        title = self._title(record, taken=[id_, *_present(record, *named)])
        if named:
            return Roles(id_, title, _demand(record, named, "--text-field"))
        words = {
            name: self._words[name] if name in self._words else _words([value])
            for name, value in record.items()
            if name not in (id_, title)
        }
        text = _text_fields(words, titled=title is not None)
        if not text and not title:
            raise InputError(f"no text {_among(record)}: name its field with --text-field")
        summary = _present(text, "summary")
        if not title and len(text) > 1 and summary and words[summary[0]] <= _TITLE_WORDS:
            return Roles(id_, summary[0], tuple(name for name in text if name != summary[0]))
        return Roles(id_, title, text)

    def _id(self, record: Record) -> str | None:
        if self._options.id_field:
            return _demand(record, [self._options.id_field], "--id-field")[0]
        if list(record) == ["column 1"]:  # A list of single words: they are the text.
            return None
        keys = (name for name in _present(record, *_KEY_NAMES) if name not in self._repeating)
        return next(iter(_present(record, *_ID_NAMES)), None) or next(keys, None)

    def _title(self, record: Record, taken: list[str | None]) -> str | None:
        if named := self._options.title_field:
            # One record may lack its title, but if all do, the name is mistyped.
            _demand({**self._words, **record}, [named], "--title-field")
            return next(iter(_present(record, named)), None)
        names = (name for name in _present(record, *_TITLE_NAMES) if name not in taken)
        return next((name for name in names if not isinstance(record[name], dict)), None)


def count_known(names: Iterable[object], options: ReadOptions) -> int:
    """How many of the names would be given a role, which tells a header from other rows."""
    given = filter(None, (options.id_field, options.title_field, *options.text_fields))
    spelt = {_plain(name) for name in names if isinstance(name, str) and len(name) < 200}
    return len(spelt & _KNOWN.union(map(_plain, given)))


def _among(fields: Iterable[str]) -> str:
    names = ", ".join(fields)
    return f"among the fields ({names[:300]}{'...' if len(names) > 300 else ''})"


def _identify(values: list[Any]) -> bool:
    labels = {str(value) for value in values if isinstance(value, str | int)}
    return len(labels) == len(values) and not any(" " in label for label in labels)


def _text_fields(words: Mapping[str, float], titled: bool) -> tuple[str, ...]:
    """The fields with a telling name and any wordier prose; failing those, the wordiest field."""
    if text := _present(words, "text"):
        return text
    named = _present(words, *_TEXT_NAMES)
    bar = max([_PROSE_WORDS, *(words[name] for name in named)])
    prose = tuple(name for name, count in words.items() if count >= bar and name not in named)
    most = max(words.values(), default=0)
    if named or prose or most <= (1 if titled else 0):
        return named + prose
    return (max(words, key=words.__getitem__),)


def _words(values: list[Any]) -> float:
    texts = [value[:1000] for value in values if value and isinstance(value, str)]
    return fmean(len(_WORD.findall(text)) for text in texts) if texts else 0.0


def _demand(fields: Iterable[str], names: Sequence[str], flag: str) -> tuple[str, ...]:
    if found := _present(fields, *names):
        return found
    raise InputError(f"no {' or '.join(map(repr, names))} {_among(fields)}: check {flag}")


def _present(fields: Iterable[str], *names: str) -> tuple[str, ...]:
    exact = list(fields)
    spellings = {_plain(field): field for field in reversed(exact)}
    found = (name if name in exact else spellings.get(_plain(name)) for name in names)
    return tuple(field for field in found if field is not None)


@lru_cache(maxsize=4096)
def _plain(name: str) -> str:
    return "".join(name.split()).replace("_", "").replace("-", "").casefold()
