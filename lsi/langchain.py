"""An index as a LangChain retriever."""

import asyncio
import logging
from pathlib import Path
from typing import Any

from lsi.citations import citation
from lsi.errors import InputError, MissingExtraError
from lsi.index import Index
from lsi.records import Hit, Mode
from lsi.settings import check_count

try:
    from langchain_core.documents import Document
    from langchain_core.retrievers import BaseRetriever
    from pydantic import ConfigDict
except ImportError as error:
    raise MissingExtraError("lsi.langchain", "langchain") from error

__all__ = ["LsiRetriever"]

_OPTIONS = ("k", "mode", "where", "under", "plain", "collapse")
_log = logging.getLogger(__name__)


class LsiRetriever(BaseRetriever):
    """The ``k`` best passages of ``index`` for a query, of which several may share a document.

    With ``collapse``, each is from another document, and copies count as one. The other options
    are those of ``Index.search``. Any of them may also be given to ``invoke``, for that call.
    """

    model_config = ConfigDict(extra="forbid")  # A misspelt filter must not let everything through.

    index: Index
    k: int = 4
    mode: Mode = "hybrid"
    where: str | list[str] | dict[str, Any] | None = None
    under: str | Path | list[str | Path] | None = None
    plain: bool = False
    collapse: bool = False

    def _get_relevant_documents(
        self, query: str, *, run_manager: object, **overrides: Any
    ) -> list[Document]:
        overrides.pop("verbose", None)  # It is LangChain's own.
        if unknown := overrides.keys() - _OPTIONS:
            raise InputError(f"{min(unknown)} is no option: use one of {', '.join(_OPTIONS)}")
        options = {name: getattr(self, name) for name in _OPTIONS} | overrides
        limit = check_count("k", options.pop("k"))
        if options.pop("collapse"):
            hits = self.index.search(query, limit, collapse=True, **options)
        else:
            hits = self.index.passages(query, limit, **options)
        for note in hits.notes:
            _log.log(logging.INFO if hits else logging.WARNING, note)
        return [Document(page_content=hit.passage, metadata=_metadata(hit)) for hit in hits]

    async def _aget_relevant_documents(
        self, query: str, *, run_manager: object, **overrides: Any
    ) -> list[Document]:
        """The inherited one takes no options."""
        return await asyncio.to_thread(
            self._get_relevant_documents, query, run_manager=run_manager, **overrides
        )


def _metadata(hit: Hit) -> dict[str, Any]:
    """Every passage has the same keys of ours, since a prompt's template fails on a missing one."""
    ours = {
        "id": hit.id,
        "title": hit.title,
        "score": hit.score,
        "citation": citation(hit),
        "span": hit.span,
        "stale": hit.stale,
    }
    theirs = {
        f"document_{key}" if key in ours else key: value for key, value in hit.metadata.items()
    }
    return {"source": hit.id} | theirs | ours  # "source" is what LangChain's chains cite.
