"""What only the page asks. These routes change with it, and are promised to nobody."""

from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import NamedTuple

import orjson
from starlette.exceptions import HTTPException
from starlette.responses import Response

from lsi.arguments import as_page
from lsi.index import Index
from lsi.records import Mode
from lsi.search.hits.highlights import Highlighter
from lsi.search.hits.locations import section
from lsi.search.query.query import highlighted, read_query
from lsi.search.reader.view import View
from lsi.search.searcher import Request
from lsi.server.document_map import DocumentMap
from lsi.server.excerpts import Excerpts
from lsi.server.facets import Facets, Filters
from lsi.server.originals import Download, open_unchanged, original_of
from lsi.server.places import places_of
from lsi.server.responses import Answer, not_found
from lsi.storage.rows import FileRow, Record


class _Opened(NamedTuple):
    """All that the page needs of one commit to show a document."""

    record: Record
    excerpts: Excerpts
    original: FileRow | None


class PageApi:
    """A method's signature lists its route's parameters."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._map = DocumentMap(index)
        self._facets = Facets(index)

    def routes(self) -> dict[str, Callable[..., Answer | Response]]:
        return {
            "/page/search": self.search,
            "/page/counts": self.counts,
            "/page/document": self.document,
            "/page/text": self.text,
            "/page/original": self.original,
            "/page/map": self.map,
            "/page/topics": self.topics,
        }

    def search(
        self,
        q: str,
        limit: int = 10,
        offset: int = 0,
        mode: Mode = "hybrid",
        where: Sequence[str] = (),
        under: Sequence[str] = (),
        date: str = "",
    ) -> Answer:
        page, places = as_page(limit, offset), places_of(self._index, under)
        request = Request(page, mode, where, collapse=True, under=places, period=date)
        answer = self._index._search(q, request).as_json()
        for hit in answer["hits"]:
            del hit["passage"]  # That of a document which is not split may be megabytes long.
        return answer

    def counts(
        self, q: str = "", where: Sequence[str] = (), under: Sequence[str] = (), date: str = ""
    ) -> Answer:
        return self._facets.counts(q, Filters(where, places_of(self._index, under), date))

    def document(self, id: str, q: str = "", start: int = 0, end: int = 0) -> Answer:
        """The text around a span, which is a hit's, or is empty and lies at a heading."""
        record, excerpts, original = self._open(id, q)
        passage = excerpts.passage(start, end)
        return {
            "id": id,
            "title": record.title,
            "metadata": orjson.loads(record.metadata),
            "length": len(record.text),
            "at": passage[0],
            "section": section(record, (passage[0], max(passage[1], passage[0] + 1))),
            "outline": excerpts.outline(),
            "stretch": excerpts.around(passage),
            "original": original and _offer(original),
        }

    def text(self, id: str, start: int, end: int, q: str = "") -> Answer:
        return self._open(id, q).excerpts.between(start, end)

    def original(self, id: str) -> Response:
        if not (file := self._open(id).original):
            raise HTTPException(404, f"the document {id!r} is not a whole file of its own")
        return Download(file)

    def map(self, q: str = "", hit: Sequence[str] = ()) -> Answer:
        return self._map.layout(q, hit)

    def topics(self, limit: int = 10) -> Answer:
        topics = self._index.topics(limit, words=5)
        return {"topics": [[term.word for term in topic.positive] for topic in topics]}

    def _open(self, id: str, text: str = "") -> _Opened:
        return self._index._answer(lambda searcher: _opened(searcher.view, id, text))


def _opened(view: View, id: str, text: str) -> _Opened:
    if (key := view.catalog.keys([id]).get(id)) is None:
        raise not_found(id)
    [record] = view.catalog.records([key])
    words = highlighted(view, read_query(view, text, plain=False))
    excerpts = Excerpts(record.text, record.headings(), Highlighter(words, view.lexicon.words_in))
    return _Opened(record, excerpts, original_of(view, record))


def _offer(file: FileRow) -> Answer:
    if opened := open_unchanged(file):
        opened.close()
    return {"name": PurePath(file.path).name, "size": file.size, "unchanged": bool(opened)}
