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
from lsi.sources.tables.cells import without_base64

# A row or a JSON object: its values by field name.
SourceRecord = Mapping[str, Any]

# In order of preference, and spelt as _normalised leaves them: "id" stands for "_id" and "ID" too.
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
_VALUE_WORDS = 8  # An address or a product's name has fewer.
# Scripts that are written without spaces have a word in about two characters.
_WORD = re.compile(r"[\u0e00-\u0eff\u3040-\u9fff]{1,2}|(?<!\S)[\"'(<]?[^\W\d_]")


@dataclass(frozen=True, slots=True)
class FieldRoles:
    """The names of the fields that give a document its id, its title and its text.

    ``also_metadata`` are text fields with values so short that people may filter by them.
    """

    id: str | None
    title: str | None
    text: tuple[str, ...]
    also_metadata: tuple[str, ...] = ()

    def __str__(self) -> str:
        parts = [f"id from {self.id!r}" if self.id else "no id field"]
        if self.title:
            parts.append(f"title from {self.title!r}")
        if self.text:
            parts.append(f"text from {' and '.join(map(repr, self.text))}")
        elif not self.title:
            parts.append("text from every field")
        return ", ".join(parts)


class FieldFinder:
    """Goes by the options, then by the names, then by what a file's first records hold."""

    def __init__(self, sample: Sequence[SourceRecord], options: ReadOptions) -> None:
        columns: defaultdict[str, list[object]] = defaultdict(list)
        for record in sample:
            for name, value in record.items():
                columns[name].append(value)
        self._options = options
        self._words_by_field = {name: _mean_words(values) for name, values in columns.items()}
        self._repeating = {name for name, values in columns.items() if not _could_be_ids(values)}
        self._sample_has_title = bool(_present(columns, options.title_field or ""))

    def roles(self, record: SourceRecord) -> FieldRoles:
        id_ = self._id(record)
        named = self._options.text_fields
        title = self._title(record, taken=[id_, *_present(record, *named)])
        if named:
            return FieldRoles(id_, title, _require(record, named, "--text-field"))
        words = {
            name: self._words_by_field[name]
            if name in self._words_by_field
            else _mean_words([value])
            for name, value in record.items()
            if name not in (id_, title)
        }
        text = _text_fields(words, titled=title is not None)

        # Issue trackers call their title a summary.
        summary = _first_present(text, "summary")
        if not title and len(text) > 1 and summary and words[summary] <= _TITLE_WORDS:
            title = summary
            text = tuple(name for name in text if name != summary)
        has_other_columns = len(words.keys() - {title}) > len(text)
        guessed = (name for name in text if _normalised(name) not in _KNOWN)
        short = tuple(name for name in guessed if words[name] < _VALUE_WORDS)
        return FieldRoles(id_, title, text, short if has_other_columns else ())

    def _id(self, record: SourceRecord) -> str | None:
        if self._options.id_field:
            return _require(record, [self._options.id_field], "--id-field")[0]
        if list(record) == ["column 1"]:  # A list of single words: they are the text.
            return None
        keys = (name for name in _present(record, *_KEY_NAMES) if name not in self._repeating)
        return _first_present(record, *_ID_NAMES) or next(keys, None)

    def _title(self, record: SourceRecord, taken: list[str | None]) -> str | None:
        if named := self._options.title_field:
            # One record may lack its title, but if all do, the name is mistyped.
            if not self._sample_has_title:
                _require({**self._words_by_field, **record}, [named], "--title-field")
            return _first_present(record, named)
        names = (name for name in _present(record, *_TITLE_NAMES) if name not in taken)
        return next((name for name in names if not isinstance(record[name], dict)), None)


def count_known(names: Iterable[object], options: ReadOptions) -> int:
    """How many of the names would be given a role, which tells a header from other rows."""
    given = filter(None, (options.id_field, options.title_field, *options.text_fields))
    normalised = {_normalised(name) for name in names if isinstance(name, str) and len(name) < 200}
    return len(normalised & _KNOWN.union(map(_normalised, given)))


def no_text(record: SourceRecord) -> InputError:
    return InputError(f"no text {_among(record)}: name its field with --text-field")


def _among(fields: Iterable[str]) -> str:
    names = ", ".join(fields)
    return f"among the fields ({names[:300]}{'...' if len(names) > 300 else ''})"


def _could_be_ids(values: list[object]) -> bool:
    labels = {str(value) for value in values if isinstance(value, str | int)}
    return len(labels) == len(values) and not any(" " in label for label in labels)


def _text_fields(words: Mapping[str, float], titled: bool) -> tuple[str, ...]:
    """The fields with a telling name and any wordier prose; failing those, the wordiest field."""
    if text := _present(words, "text"):
        return text
    named = _present(words, *_TEXT_NAMES)
    prose_words = max([_PROSE_WORDS, *(words[name] for name in named)])
    prose = tuple(
        name for name, count in words.items() if count >= prose_words and name not in named
    )
    most = max(words.values(), default=0)
    too_few = 1 if titled else 0
    if named or prose or most <= too_few:
        return named + prose
    return (max(words, key=words.__getitem__),)


def _mean_words(values: list[object]) -> float:
    texts = [without_base64(value[:1000]) for value in values if value and isinstance(value, str)]
    return fmean(len(_WORD.findall(text)) for text in texts) if texts else 0.0


def _require(fields: Iterable[str], names: Sequence[str], flag: str) -> tuple[str, ...]:
    if found := _present(fields, *names):
        return found
    raise InputError(f"no {' or '.join(map(repr, names))} {_among(fields)}: check {flag}")


def _first_present(fields: Iterable[str], *names: str) -> str | None:
    return next(iter(_present(fields, *names)), None)


def _present(fields: Iterable[str], *names: str) -> tuple[str, ...]:
    """Those of the ``names`` that are among the fields, as the fields spell them."""
    exact = list(fields)
    spellings = {_normalised(field): field for field in reversed(exact)}
    found = (name if name in exact else spellings.get(_normalised(name)) for name in names)
    return tuple(field for field in found if field is not None)


@lru_cache(maxsize=4096)
def _normalised(name: str) -> str:
    return "".join(name.split()).replace("_", "").replace("-", "").casefold()
