"""An index as a PyTerrier indexer, retriever and text loader. None of them needs Java."""

from collections.abc import Iterable, Mapping
from typing import Any, Self, Unpack

from lsi.arguments import StrPath, as_folder, as_where
from lsi.errors import InputError, MissingExtraError, unknown_id
from lsi.forking import cached_property
from lsi.index import TIMEOUT, Index, opened_or_created
from lsi.indexing.frames import rows_of
from lsi.records import Document, Mode, Where
from lsi.settings import Choices, check_choice, check_count

try:
    import pandas as pd
    import pyterrier as pt
except ImportError as error:
    raise MissingExtraError("lsi.pyterrier", "pyterrier") from error

__all__ = ["LsiIndex"]


class LsiIndex(pt.Indexer):
    """The index in the folder ``path``, which ``index`` creates if need be.

    The settings are those of ``Index.create``. ``split`` indexes long texts as passages.
    """

    def __init__(self, path: StrPath, *, split: bool = False, **settings: Unpack[Choices]) -> None:
        self.path = as_folder(path)
        self.split = split
        self.settings = settings

    def __repr__(self) -> str:
        return f"LsiIndex({str(self.path)!r})"

    def index(self, iter: Iterable[Mapping[str, Any]]) -> Self:  # type: ignore[override]
        """Add documents in one commit, replacing those with a known ``docno``.

        Each needs ``docno`` and ``text``, and may have ``title``. Its other keys become metadata.
        """
        with opened_or_created(self.path, TIMEOUT, self.settings) as index:
            index.add(map(_as_document, rows_of(iter) or iter), split=self.split)
        return self

    def index_inputs(self) -> list[list[str]]:
        return [["docno", "text"]]

    def retriever(
        self,
        mode: Mode = "hybrid",
        *,
        num_results: int = 1000,
        where: Where | None = None,
        plain: bool = True,
    ) -> pt.Transformer:
        """From ``qid`` and ``query`` to ranked documents. The options are ``Index.rank``'s."""
        check_choice("mode", mode, Mode)
        check_count("num_results", num_results)
        return _Retriever(self, mode, num_results, as_where(where), plain)

    def text_loader(
        self, fields: list[str] | str = "*", *, verbose: bool = False
    ) -> pt.Transformer:
        """Adds a column for each field of each ``docno``; by default, ``title`` and ``text``.

        ``pt.text.get_text`` calls this, and passes ``verbose``, which changes nothing.
        """
        if isinstance(fields, str):
            fields = ["title", "text"] if fields == "*" else [fields]
        return _TextLoader(self, list(fields))

    @cached_property
    def _opened(self) -> Index:
        """Only on first use, since a pipeline may be put together before anything is indexed."""
        return Index.open(self.path)


class _Retriever(pt.Transformer):
    # PyTerrier finds parameters to tune or to show by the names in __init__.
    def __init__(
        self, index: LsiIndex, mode: Mode, num_results: int, where: Where | None, plain: bool
    ) -> None:
        self.index = index
        self.mode = mode
        self.num_results = num_results
        self.where = where
        self.plain = plain

    def __repr__(self) -> str:
        where = "" if self.where is None else f", where={self.where!r}"
        syntax = "" if self.plain else ", plain=False"
        options = f"{self.mode!r}, num_results={self.num_results}{where}{syntax}"
        return f"{self.index!r}.retriever({options})"

    def transform(self, inp: pd.DataFrame) -> pd.DataFrame:
        _check_queries(inp, self)
        rankings = self._rank(inp["query"].tolist())
        rows = [row for row, ranking in enumerate(rankings) for _ in ranking]
        found = [pair for ranking in rankings for pair in ranking]
        ranks = [rank for ranking in rankings for rank in range(len(ranking))]
        queries = inp.iloc[rows].reset_index(drop=True)
        return queries.assign(
            docno=pd.Series([id_ for id_, _ in found], dtype=str),
            score=pd.Series([score for _, score in found], dtype="float64"),
            rank=pd.Series(ranks, dtype="int64"),
        )

    def fuse_rank_cutoff(self, k: int) -> pt.Transformer | None:
        """So that a compiled ``retriever % k`` asks for no more than it keeps."""
        if not 0 < k < self.num_results:
            return None
        return _Retriever(self.index, self.mode, k, self.where, self.plain)

    def _rank(self, texts: list[str]) -> list[list[tuple[str, float]]]:
        if not texts:  # PyTerrier learns the columns from an empty frame, even with no index yet.
            return []
        index = self.index._opened
        return index.rank(texts, self.num_results, self.mode, where=self.where, plain=self.plain)


class _TextLoader(pt.Transformer):
    def __init__(self, index: LsiIndex, fields: list[str]) -> None:
        self.index = index
        self.fields = fields

    def __repr__(self) -> str:
        return f"{self.index!r}.text_loader({self.fields!r})"

    def transform(self, inp: pd.DataFrame) -> pd.DataFrame:
        pt.validate.columns(inp, includes=["docno"])
        docnos = inp["docno"].tolist()
        loaded = {docno: self._fields_of(docno) for docno in set(docnos)}
        columns = {name: [loaded[docno].get(name) for docno in docnos] for name in self.fields}
        return inp.assign(**columns)

    def _fields_of(self, docno: str) -> dict[str, Any]:
        if (document := self.index._opened.get(docno)) is None:
            raise unknown_id(docno)
        return {**document.metadata, "title": document.title, "text": document.text}


def _check_queries(frame: pd.DataFrame, retriever: _Retriever) -> None:
    """The error must be PyTerrier's own, from which it learns what a transformer takes."""
    try:
        pt.validate.query_frame(frame, extra_columns=["query"])
    except pt.validate.InputValidationError as error:
        problem = "needs the columns qid and query"
        if "docno" in frame:
            problem = "cannot re-rank: put it first in the pipeline, or combine results with +"
        raise pt.validate.InputValidationError(f"{retriever} {problem}", error.modes) from None


def _as_document(fields: Mapping[str, Any]) -> Document:
    if not isinstance(fields, Mapping) or fields.get("docno") is None:
        raise InputError("index takes dicts with a docno, as in [{'docno': 'a', 'text': '...'}]")
    metadata = dict(fields)
    docno = metadata.pop("docno")
    text: Any = metadata.pop("text", None)  # Its type is checked when it is added.
    title = metadata.pop("title", None) or ""
    return Document(str(docno), text, title, metadata)
