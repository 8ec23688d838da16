"""The plain values that go into an index and come out of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from lsi.errors import InputError

Mode = Literal["hybrid", "lsi", "bm25"]


@dataclass(frozen=True, slots=True)
class Document:
    """A text with its identity. The title and the text are searched; metadata is carried along.

    With ``split``, a long text is indexed as passages. ``unit`` says how a place in the text is
    cited: by ``line``, by ``page`` (pages end in a form feed), or not at all.
    """

    id: str
    text: str
    title: str = ""
    metadata: Mapping[str, Any] = field(default_factory=dict)
    split: bool = False
    unit: Literal["", "line", "page"] = ""

    @classmethod
    def from_mapping(cls, fields: Mapping[str, Any]) -> "Document":
        """Take ``id``, ``text`` and ``title``; every other key becomes metadata."""
        if not isinstance(fields, Mapping):
            raise InputError(
                f"a document is a dict with 'id' and 'text', not a {type(fields).__name__}"
            )
        metadata = dict(fields)
        id_, text = metadata.pop("id", None), metadata.pop("text", None)
        title = metadata.pop("title", None) or ""
        if isinstance(id_, bool) or (not hasattr(id_, "__index__") and not isinstance(id_, str)):
            raise InputError(f"every document needs an 'id' that is a string, but one has {id_!r}")
        if not isinstance(text, str) or not isinstance(title, str):
            raise InputError(f"document {id_!r} needs a 'text' (and any 'title') that is a string")
        if isinstance(metadata.get("metadata"), Mapping):
            metadata = {**metadata.pop("metadata"), **metadata}
        return cls(str(id_), text, title, metadata)


@dataclass(frozen=True, slots=True)
class Skipped:
    """A file, or a record in it, that was left out."""

    path: str
    reason: str


@dataclass(frozen=True, slots=True)
class Hit:
    """One ranked document. The mode ranks by ``score``; ``cosine`` is always the latent one."""

    id: str
    score: float
    cosine: float
    title: str
    snippet: str
    metadata: Mapping[str, Any]


class Hits(list[Hit]):
    """The hits of one query, best first, and the query's words that played no part."""

    def __init__(self, hits: Iterable[Hit] = (), ignored: Iterable[str] = ()) -> None:
        super().__init__(hits)
        self.ignored = list(ignored)


@dataclass(slots=True)
class Report:
    """What one write did.

    ``steps`` names the work done on the factors, in order, and is empty when there was none.
    ``residual`` is their worst scaled two-sided residual afterwards.
    """

    added: int = 0
    replaced: int = 0
    removed: int = 0
    unchanged: int = 0
    skipped: list[Skipped] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    terms_added: int = 0
    method: str = ""
    steps: list[str] = field(default_factory=list)
    residual: float = 0.0
    pending: int = 0
    seconds: float = 0.0


@dataclass(frozen=True, slots=True)
class Info:
    """The size, health and settings of an index. ``terms`` counts the rows of its matrix."""

    documents: int
    terms: int
    rank: int
    max_rank: int
    pending: int
    residual: float
    method: str
    weighting: str
    stemmer: str
    format_version: int
