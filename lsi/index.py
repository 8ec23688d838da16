"""The Index that users hold."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeVar, Unpack

from lsi.arguments import (
    StrPath,
    as_folder,
    as_page,
    as_places,
    as_queries,
    as_sort,
    as_strings,
    as_where,
)
from lsi.errors import IndexDamagedError, InputError
from lsi.records import Document, Documents, Hits, Info, Mode, Progress, Report, Term, Topic, Where
from lsi.search import explore
from lsi.search.crew import Crew
from lsi.search.deputy import SearchMethod
from lsi.search.reader.view import View
from lsi.search.searcher import Request, Searcher
from lsi.settings import Choices, Method, Settings, check_count
from lsi.storage.snapshot import Snapshot
from lsi.storage.store import IndexExistsError, NoIndexError, Store
from lsi.text.languages import with_language
from lsi.text.words import valid

# The write path needs SciPy, which takes longer to load than a whole query takes to run. So each
# method that writes imports it for itself.
if TYPE_CHECKING:
    from distributed import Client

    from lsi.arrays import CscArray, Vectors
    from lsi.storage.backup import Image
    from lsi.svd import Factors

T = TypeVar("T")

TIMEOUT = 60.0


class Index:
    """A searchable collection whose truncated SVD stays current as documents come and go.

    ``Index(rank=200)`` lives in memory; ``create`` and ``open`` use a folder. The settings are
    ``rank``, ``method``, ``weighting``, ``stemmer``, ``language`` and ``repair``. Every write is
    atomic, and durable on return. Every read sees the latest commit, whichever process made it.
    Threads may share an ``Index``: their queries run side by side, and commits land meanwhile.
    """

    _searcher: Searcher | None = None

    def __init__(self, **settings: Unpack[Choices]) -> None:
        self._store = Store.in_memory(_new_settings(settings), TIMEOUT)
        self._crew = Crew(self._store)

    @classmethod
    def create(
        cls, path: StrPath, *, timeout: float = TIMEOUT, **settings: Unpack[Choices]
    ) -> Self:
        """A new index in a new or empty folder. A writer waits ``timeout`` seconds for another."""
        return cls._on(Store.create(as_folder(path), _new_settings(settings), timeout))

    @classmethod
    def open(cls, path: StrPath, *, timeout: float = TIMEOUT) -> Self:
        """The index in the folder ``path``."""
        return cls._on(Store.open(as_folder(path), timeout))

    def close(self) -> None:
        """Let go of the index's files. Nothing is lost by not calling it."""
        self._crew.close()
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __len__(self) -> int:
        return self._store.manifest().documents

    def __contains__(self, id: str) -> bool:
        with self._store.reading() as snapshot:
            return bool(self._store.catalog.find(as_strings([id]), snapshot.manifest.last_key))

    def __repr__(self) -> str:
        return f"<Index {'in memory' if self._store.folder is None else self._store.folder}>"

    def __copy__(self) -> Self:
        return self._on(self._store)

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[Any, ...]]:
        """One on disk pickles as its path, and one in memory whole."""
        store = self._store
        if store.folder:
            return partial(self.open, timeout=store.timeout), (str(store.folder),)
        from lsi.storage.backup import image_of

        return self._from_image, (image_of(store),)

    def add(
        self,
        documents: Iterable[Document | Mapping[str, Any]],
        *,
        split: bool = False,
        method: Method | None = None,
        cluster: "Client | None" = None,
    ) -> Report:
        """Add documents, replacing those with a known id. Unchanged ones cost nothing.

        Of several with one id, the last counts, as in a dict.
        A dict needs ``id`` and ``text``, and may have ``title``; its other keys become metadata.
        So does each row of a pandas, Polars or Arrow table.
        ``split`` indexes long texts as passages. ``method`` is the update scheme for this call.
        ``cluster``, here and in the other writes, is a ``distributed.Client`` to do the work.
        """
        from lsi import write

        return write.add(self._store, documents, split, write.WriteOptions(method, None, cluster))

    def add_files(
        self,
        sources: StrPath | Iterable[StrPath] | None = None,
        *,
        id_field: str | None = None,
        text_fields: Iterable[str] = (),
        title_field: str | None = None,
        encoding: str | None = None,
        header: bool | None = None,
        path_ids: bool | None = None,
        split: bool | None = None,
        include: Iterable[str] = (),
        exclude: Iterable[str] = (),
        prune: bool = False,
        strict: bool = False,
        method: Method | None = None,
        progress: Progress | None = None,
        cluster: "Client | None" = None,
    ) -> Report:
        """Bring in what is new or changed in files and folders, as ``lsi index`` does.

        With no ``sources``, they are those of earlier calls, each with its globs. The other
        arguments are that command's flags. ``progress`` is called with the name of a stage and the
        share of it that is done.
        """
        from lsi import write
        from lsi.sources import ReadOptions
        from lsi.sync.changes import FileRequest

        if isinstance(sources, str | os.PathLike):
            sources = [sources]
        paths = None if sources is None else list(sources)
        walking = ReadOptions(
            encoding=encoding,
            include=tuple(as_strings(include)),
            exclude=tuple(as_strings(exclude)),
        )
        flags = {
            "id_field": id_field and valid(id_field),
            "text_fields": as_strings(text_fields) or None,
            "title_field": title_field and valid(title_field),
            "header": header,
            "path_ids": path_ids,
            "encoding": encoding,
            "split": split,
        }
        given = {name: value for name, value in flags.items() if value is not None}
        request = FileRequest(paths, walking, given, strict)
        options = write.WriteOptions(method, progress, cluster)
        return write.add_files(self._store, request, prune, options)

    def remove(self, ids: Iterable[str] | None = None, *, where: Where | None = None) -> Report:
        """Remove documents by their ids, or those that meet a filter.

        Ids that the index does not hold are listed in ``Report.unknown``.
        """
        from lsi import write

        if ids is not None and where is None:
            named = as_strings(ids)
            return write.remove(self._store, lambda: (named, []))
        if ids is None and (conditions := as_where(where)) is not None:
            return write.remove(
                self._store, lambda: self._answer(lambda each: each.ids_to_remove(conditions))
            )
        raise InputError("remove takes either ids or where")

    def update(self, id: str, metadata: Mapping[str, Any]) -> Report:
        """Set some keys of a document's metadata, and delete those that are None."""
        from lsi import write

        return write.update(self._store, valid(str(id)), metadata)

    def ids_from(self, source: StrPath) -> list[str]:
        """The documents that came from a file, or from the files in a folder, which may be gone."""
        [spellings] = as_places(source)
        catalog = self._store.catalog
        with self._store.pinned():
            last_key = self._store.manifest().last_key
            files = [file for root in spellings for file in catalog.files_under(root)]
            return [id_ for file in files for id_ in catalog.ids_from(file, last_key)]

    def rebuild(
        self,
        *,
        progress: Progress | None = None,
        cluster: "Client | None" = None,
        **settings: Unpack[Choices],
    ) -> Report:
        """Count and factorise the stored text afresh, with any of the settings changed."""
        from lsi import write

        return write.rebuild(self._store, settings, write.WriteOptions(None, progress, cluster))

    def backup(self, path: StrPath) -> None:
        """Copy the latest commit to a new or empty folder, which then opens as an index.

        Others may read and write meanwhile. An index in memory is saved in the same way.
        """
        from lsi.storage.backup import back_up

        back_up(self._store, as_folder(path))

    def check(self) -> list[str]:
        """Verify checksums and consistency. Each problem found comes with its remedy."""
        from lsi.indexing.check import problems

        return problems(self._store)

    def search(
        self,
        text: str,
        limit: int = 10,
        mode: Mode = "hybrid",
        *,
        where: Where | None = None,
        offset: int = 0,
        plain: bool = False,
        explain: bool = False,
        collapse: bool = False,
        under: StrPath | Iterable[StrPath] | None = None,
        sort: str | None = None,
    ) -> Hits:
        """The best documents for ``text``, by latent cosine (``lsi``), ``bm25``, or their blend.

        ``where`` filters on metadata before the top is taken, as in ``["year>=1999"]`` or
        ``{"topic": "eye"}``. ``plain`` switches the query syntax off. With ``collapse``, copies and
        near copies become one hit. ``under`` keeps to what came from these folders. ``sort`` orders
        the documents that have the query's words by a field, as in ``"-year"``.
        """
        request = Request(as_page(limit, offset), mode, as_where(where), plain, explain)
        request = replace(request, collapse=collapse, under=as_places(under), sort=as_sort(sort))
        return self._search(text, request)

    def passages(
        self,
        text: str,
        limit: int = 10,
        mode: Mode = "hybrid",
        *,
        where: Where | None = None,
        offset: int = 0,
        plain: bool = False,
        explain: bool = False,
        collapse: bool = False,
        under: StrPath | Iterable[StrPath] | None = None,
    ) -> Hits:
        """``search`` for the best passages, of which several may be from one document."""
        request = Request(as_page(limit, offset), mode, as_where(where), plain, explain)
        request = replace(request, collapse=collapse, under=as_places(under), by_passage=True)
        return self._search(text, request)

    def select(
        self,
        where: Where | None = None,
        sort: str | None = None,
        limit: int | None = None,
        *,
        under: StrPath | Iterable[StrPath] | None = None,
    ) -> Documents:
        """The documents that meet a filter, with no query: oldest first, or by ``sort``."""
        count = None if limit is None else check_count("limit", limit)
        asked = as_where(where), as_places(under), as_sort(sort), count
        return self._answer(lambda searcher: searcher.documents(*asked))

    def search_many(
        self,
        texts: Iterable[str],
        limit: int = 10,
        mode: Mode = "hybrid",
        *,
        where: Where | None = None,
        offset: int = 0,
        plain: bool = True,
        collapse: bool = False,
    ) -> list[Hits]:
        """``search`` for a batch, which is plain prose by default and gets no suggestions."""
        texts = as_queries(texts, mode)
        request = Request(as_page(limit, offset), mode, as_where(where), plain, collapse=collapse)
        return self._with_crew(Searcher.search, texts, request)

    def rank(
        self,
        texts: Iterable[str],
        limit: int = 1000,
        mode: Mode = "hybrid",
        *,
        where: Where | None = None,
        offset: int = 0,
        plain: bool = True,
        collapse: bool = False,
    ) -> list[list[tuple[str, float]]]:
        """The ids and scores of ``search_many``, without the cost of reading the documents."""
        texts = as_queries(texts, mode)
        request = Request(as_page(limit, offset), mode, as_where(where), plain, collapse=collapse)
        return self._with_crew(Searcher.rank, texts, request)

    def similar(
        self, id: str, limit: int = 10, *, where: Where | None = None, collapse: bool = False
    ) -> Hits:
        """The other documents with the highest latent cosine to this one.

        With ``collapse``, copies become one hit, and its own are left out.
        """
        asked = valid(str(id)), check_count("limit", limit), as_where(where), collapse
        return self._answer(lambda searcher: searcher.similar(*asked))

    def terms(self, text: str, limit: int = 10) -> list[Term]:
        """The telling words that lie nearest to those of ``text``, with scores up to one."""
        limit = check_count("limit", limit)
        return self._answer(lambda searcher: searcher.terms(str(text), limit))

    def topics(self, limit: int = 10, words: int = 8) -> list[Topic]:
        """The leading latent dimensions, each with up to ``words`` words at either end."""
        counts = check_count("limit", limit), check_count("words", words)
        return self._answer(lambda searcher: explore.topics(searcher.view, *counts))

    def document_vectors(self, ids: Iterable[str] | None = None) -> "Vectors":
        """The latent vectors of these documents, or of all in the order of ``ids()``, as rows."""
        wanted = None if ids is None else as_strings(ids)
        return self._answer(lambda searcher: explore.document_vectors(searcher.view, wanted))

    def query_vectors(self, texts: Iterable[str]) -> "Vectors":
        """``U^H q`` for each text, as rows. A text with no latent word gives zeros."""
        queries = as_strings(texts)
        return self._answer(lambda searcher: explore.query_vectors(searcher.view, queries))

    def fields(self, values: int = 20) -> dict[str, list[tuple[str, int]]]:
        """Each metadata field, with its commonest values and the number of documents for each."""
        count = check_count("values", values, least=0)
        return self._answer(lambda searcher: searcher.view.metadata.commonest(count))

    def get(self, id: str) -> Document | None:
        """The document with this id, if there is one."""
        catalog = self._store.catalog
        with self._store.reading() as snapshot:
            found = catalog.find(as_strings([id]), snapshot.manifest.last_key).values()
            return next((r.document() for r in catalog.records([f.key for f in found])), None)

    def ids(self) -> list[str]:
        """Every id, oldest first."""
        return [id_ for _, id_ in self._store.read(lambda snapshot: snapshot.catalog.all_ids())]

    @contextmanager
    def pinned(self) -> Iterator[None]:
        """Make all reads in the block see one commit. Writers wait for it; readers do not."""
        with self._store.pinned():
            yield

    def documents(self) -> Iterator[Document]:
        """Every document, oldest first, which is also the order of the matrix's columns.

        They are read a page at a time. Iterate inside ``pinned`` if others may write meanwhile.
        """
        records = self._store.catalog.all_records(self._store.manifest().last_key)
        return (record.document() for record in records)

    def info(self) -> Info:
        """What ``lsi info`` shows."""
        snapshot = self._store.snapshot()
        settings, state = snapshot.manifest.settings, snapshot.state
        return Info(
            documents=snapshot.manifest.documents,
            passages=state.columns - len(state.dead),
            terms=len(state.space.u),
            rank=len(state.space.s),
            max_rank=settings.rank,
            pending=state.pending,
            residual=state.residual,
            method=settings.method,
            weighting=settings.weighting,
            stemmer=settings.stemmer,
            language=settings.language,
            format_version=snapshot.manifest.format_version,
            commit=snapshot.manifest.generation,
            sources=tuple(source.path for source in self._store.catalog.sources()),
        )

    def matrix(self) -> "CscArray":
        """The weighted terms x documents matrix that ``factors`` describes, as a SciPy CSC array.

        Changes that are still ``pending`` are not in it.
        """
        from lsi.latent.vectors import matrix_of

        snapshot = self._store.snapshot()
        return matrix_of(snapshot.state, snapshot.manifest.settings)

    @property
    def factors(self) -> "Factors":
        """The truncated SVD of ``matrix()``. Its arrays are read-only."""
        from lsi.latent.vectors import factors_of

        snapshot = self._store.snapshot()
        return factors_of(snapshot.state, snapshot.manifest.settings)

    @classmethod
    def _on(cls, store: Store) -> Self:
        index = cls.__new__(cls)
        index._store = store
        index._crew = Crew(store)
        return index

    @classmethod
    def _from_image(cls, image: "Image") -> Self:
        from lsi.storage.backup import from_image

        return cls._on(from_image(image, TIMEOUT))

    def _search(self, text: str, request: Request) -> Hits:
        texts = as_queries([text], request.mode)
        request = replace(request, suggest=True)
        [hits] = self._with_crew(Searcher.search, texts, request)
        return hits

    def _answer(self, work: Callable[[Searcher], T]) -> T:
        """Do ``work`` on one commit. It may be cut short and run again, as in ``Store.read``."""
        try:
            return self._store.read(lambda snapshot: work(self._searcher_of(snapshot)))
        except (LookupError, ValueError) as error:  # Which is how damage shows itself.
            if not isinstance(error, InputError) and (damage := self.check()):
                raise IndexDamagedError(damage[0]) from None
            raise

    def _with_crew(self, method: SearchMethod[T], texts: list[str], request: Request) -> list[T]:
        return self._crew.answers(method, texts, request, self._answer, self._searcher)

    def _searcher_of(self, snapshot: Snapshot) -> Searcher:
        searcher = self._searcher  # Read once, since another thread may be on another commit.
        if searcher is None or searcher.view.snapshot is not snapshot:
            searcher = self._searcher = Searcher(View(snapshot))
        return searcher


@contextmanager
def opened_or_created(path: StrPath, timeout: float, choices: Choices) -> Iterator[Index]:
    """The index at ``path``, which ``choices`` must not contradict, or else a new one.

    If the block fails, a new index is taken away again.
    """
    created = False
    try:
        index = Index.open(path, timeout=timeout)
    except NoIndexError:
        try:
            index, created = Index.create(path, timeout=timeout, **choices), True
        except IndexExistsError:  # Another writer got there first.
            index = Index.open(path, timeout=timeout)
    with index:
        try:
            _check_agreement(index._store.manifest().settings, choices)
            yield index
        except BaseException:
            if created:
                index._store.discard_if_unused()
            raise


def _check_agreement(settings: Settings, choices: Choices) -> None:
    wanted = replace(settings, **choices)
    for name, value in choices.items():
        if name != "method" and getattr(wanted, name) != (stored := getattr(settings, name)):
            flag = f"--{name} {value}" if name != "repair" else f"--{'' if value else 'no-'}repair"
            raise InputError(
                f"this index was built with {name} {stored}: leave the flag out, "
                f"or change the index with `lsi rebuild {flag}`"
            )


def _new_settings(choices: Choices) -> Settings:
    return with_language(Settings(**choices))
