"""The plain values that go into an index and come out of it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from lsi.errors import InputError

Mode = Literal["hybrid", "lsi", "bm25"]
# Filters on metadata: strings such as "year>=1999", or a dict of the values to equal.
Where = str | Iterable[str] | Mapping[str, Any]
# Told the stage of a long write, and the share of it that is done, if that is known.
Progress = Callable[[str, float | None], None]


class Heading(NamedTuple):
    """The start of a section: its place in the text, its depth from 1, and its words."""

    start: int
    level: int
    text: str


@dataclass(frozen=True, slots=True)
class Document:
    """A text with its identity. The title and the text are searched; metadata is carried along.

    With ``split``, a long text is indexed as passages. ``unit`` says how a place in the text is
    cited: by ``line``, by ``page`` (pages and slides end in a form feed), or not at all.

    The readers of files fill in the rest, which is searched too, and counts for more than the text:
    ``names`` that the document also goes by, its ``tags``, and its ``headings`` in order.
    """

    id: str
    text: str
    title: str = ""
    metadata: Mapping[str, Any] = field(default_factory=dict)
    split: bool = False
    unit: Literal["", "line", "page"] = ""
    names: tuple[str, ...] = field(default=(), compare=False)
    tags: tuple[str, ...] = field(default=(), compare=False)
    headings: tuple[Heading, ...] = field(default=(), compare=False)

    @classmethod
    def from_mapping(cls, fields: Mapping[str, Any]) -> "Document":
        """Take ``id``, ``text`` and ``title``; every other key becomes metadata."""
        if not isinstance(fields, Mapping):
            raise InputError(
                f"a document is a dict with 'id' and 'text', not a {type(fields).__name__}"
            )
        metadata = dict(fields)
        id_ = metadata.pop("id", None)
        text: Any = metadata.pop("text", None)  # Its type is checked when it is added.
        title = metadata.pop("title", None) or ""
        if id_ is None:
            keys = ", ".join(map(repr, fields)) or "nothing"
            raise InputError(f"every document needs an 'id', but one has only {keys}")
        if isinstance(id_, bool) or (not hasattr(id_, "__index__") and not isinstance(id_, str)):
            raise InputError(f"every document needs an 'id' that is a string, but one has {id_!r}")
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
    """One ranked document. The mode ranks by ``score``; ``cosine`` is always the latent one.

    A long document's score and snippet are those of its best passage. ``page`` or ``line`` says
    where the snippet begins. ``stale`` is set if the file has changed or gone since it was read.
    ``highlights`` are spans of the snippet: the query's words, or else ``related`` ones.
    ``explanation``, on request, names the parts whose sum is the score. With ``collapse``,
    ``duplicates`` has the ids of the copies and near copies that the hit stands for.
    ``passage`` is all of the best passage, ``span`` its place in the document's text, and
    ``section`` the headings above it, as in "Log > Boiler".
    """

    id: str
    score: float
    cosine: float
    title: str
    snippet: str
    metadata: Mapping[str, Any] = field(hash=False)
    page: int | None = None
    line: int | None = None
    stale: Literal["changed", "gone"] | None = None
    highlights: tuple[tuple[int, int], ...] = ()
    related: bool = False
    explanation: Mapping[str, float] | None = field(default=None, hash=False)
    duplicates: tuple[str, ...] = ()
    passage: str = field(default="", repr=False)
    span: tuple[int, int] = (0, 0)
    section: str = ""

    def __reduce__(self) -> tuple[type["Hit"], tuple[Any, ...]]:
        """Twice as fast as a dataclass's own way, for hits that come from a worker."""
        return type(self), attrgetter(*self.__match_args__)(self)


class Hits(list[Hit]):
    """The hits of one query, best first.

    ``ignored`` lists its words that played no part, ``suggestion`` is the query with its spelling
    corrected, and ``notes`` holds any doubts about it or its filters.
    """

    def __init__(
        self,
        hits: Iterable[Hit] = (),
        ignored: Iterable[str] = (),
        suggestion: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        super().__init__(hits)
        self.ignored, self.suggestion, self.notes = list(ignored), suggestion, list(notes)

    def as_json(self) -> dict[str, Any]:
        """What ``lsi query --json`` prints."""
        return {"hits": [asdict(hit) for hit in self], **vars(self)}

    def _repr_html_(self) -> str:
        from lsi.notebook import as_table

        return as_table(self)


class Documents(list[Document]):
    """What ``Index.select`` found. ``notes`` holds any doubts about its filters."""

    def __init__(self, documents: Iterable[Document] = (), notes: Iterable[str] = ()) -> None:
        super().__init__(documents)
        self.notes = list(notes)


class Term(NamedTuple):
    """A term, shown as its commonest word."""

    word: str
    score: float


class Topic(NamedTuple):
    """One latent dimension: its singular value, and the terms at its two ends."""

    strength: float
    positive: list[Term]
    negative: list[Term]


@dataclass(slots=True)
class Report:
    """What one write did.

    ``steps`` names the work done on the factors, in order, and is empty when there was none.
    ``residual`` is their worst scaled two-sided residual afterwards. ``gone`` counts documents that
    have left their sources but were not pruned. ``notes`` tells of choices made in reading.
    The last ``skipped_before`` of the ``skipped`` are as an earlier run reported them.
    ``moved`` counts documents whose ids have followed a file to its new path.
    """

    added: int = 0
    replaced: int = 0
    removed: int = 0
    unchanged: int = 0
    skipped: list[Skipped] = field(default_factory=list)
    gone: int = 0
    notes: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    terms_added: int = 0
    method: str = ""
    steps: list[str] = field(default_factory=list)
    residual: float = 0.0
    pending: int = 0
    seconds: float = 0.0
    skipped_before: int = 0
    moved: int = 0


@dataclass(frozen=True, slots=True)
class Info:
    """The size, health and settings of an index. ``terms`` counts the rows of its matrix.

    ``commit`` rises with every write that changes something. ``sources`` are the files and folders
    that it remembers having been given.
    """

    documents: int
    passages: int
    terms: int
    rank: int
    max_rank: int
    pending: int
    residual: float
    method: str
    weighting: str
    stemmer: str
    language: str
    format_version: int
    commit: int
    sources: tuple[str, ...] = ()
