"""What the server can be asked. A method's signature lists its route's parameters."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

from starlette.responses import Response

from lsi.arguments import as_page, as_sort
from lsi.errors import UnknownIdError
from lsi.index import Index
from lsi.records import Mode
from lsi.search.searcher import Request
from lsi.server.page_api import PageApi
from lsi.server.places import places_of
from lsi.server.responses import Answer, not_found


class Api:
    def __init__(self, index: Index) -> None:
        self._index = index
        self._page = PageApi(index)

    def routes(self) -> dict[str, Callable[..., Answer | Response]]:
        """Those under ``/api`` are promised for good. Those under ``/page`` change with it."""
        return {
            "/api/search": self.search,
            "/api/similar": self.similar,
            "/api/document": self.document,
            "/api/terms": self.terms,
            "/api/fields": self.fields,
            "/api/info": self.info,
            **self._page.routes(),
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
        under: Sequence[str] = (),
        sort: str | None = None,
    ) -> Answer:
        # Not through Index.search, which looks for the folders of ``under`` on the disk.
        request = Request(as_page(limit, offset), mode, where, plain, explain, collapse=collapse)
        request = replace(request, under=places_of(self._index, under), sort=as_sort(sort))
        return self._index._search(q, request).as_json()

    def similar(
        self, id: str, limit: int = 10, where: Sequence[str] = (), collapse: bool = False
    ) -> Answer:
        try:
            return self._index.similar(id, limit, where=where, collapse=collapse).as_json()
        except UnknownIdError:
            raise not_found(id) from None

    def document(self, id: str) -> Answer:
        if (found := self._index.get(id)) is None:
            raise not_found(id)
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
