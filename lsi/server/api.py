"""What the server can be asked. A method's signature lists its route's parameters."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from starlette.exceptions import HTTPException

from lsi.errors import UnknownIdError
from lsi.index import Index
from lsi.records import Mode
from lsi.server.document_map import DocumentMap

Answer = dict[str, Any]


class Api:
    def __init__(self, index: Index) -> None:
        self._index = index
        self._map = DocumentMap(index)

    def routes(self) -> dict[str, Callable[..., Answer]]:
        """Those under ``/api`` are promised for good. Those under ``/page`` change with it."""
        return {
            "/api/search": self.search,
            "/api/similar": self.similar,
            "/api/document": self.document,
            "/api/terms": self.terms,
            "/api/fields": self.fields,
            "/api/info": self.info,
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
        plain: bool = False,
        explain: bool = False,
        collapse: bool = False,
    ) -> Answer:
        return self._index.search(
            q,
            limit,
            mode,
            where=where,
            offset=offset,
            plain=plain,
            explain=explain,
            collapse=collapse,
        ).as_json()

    def similar(self, id: str, limit: int = 10, where: Sequence[str] = ()) -> Answer:
        try:
            return self._index.similar(id, limit, where=where).as_json()
        except UnknownIdError:
            raise _unknown(id) from None

    def document(self, id: str) -> Answer:
        if (found := self._index.get(id)) is None:
            raise _unknown(id)
        return {"id": id, "title": found.title, "text": found.text, "metadata": found.metadata}

    def terms(self, q: str, limit: int = 10) -> Answer:
        return {"terms": [term._asdict() for term in self._index.terms(q, limit)]}

    def fields(self, limit: int = 20) -> Answer:
        return {
            "fields": {
                name: [{"value": value, "count": count} for value, count in values]
                for name, values in self._index.fields(limit).items()
            }
        }

    def info(self) -> Answer:
        return asdict(self._index.info())

    def map(self, q: str = "", hit: Sequence[str] = ()) -> Answer:
        return self._map.layout(q, hit)

    def topics(self, limit: int = 10) -> Answer:
        topics = self._index.topics(limit, words=5)
        return {"topics": [[term.word for term in topic.positive] for topic in topics]}


def _unknown(id: str) -> HTTPException:
    return HTTPException(404, f"the index holds no document with the id {id!r}")
