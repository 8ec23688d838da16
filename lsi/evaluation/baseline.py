"""The baseline: Whoosh's BM25F with its own analyser for the language, and default parameters."""

from collections.abc import Iterable, Mapping
from tempfile import TemporaryDirectory

from whoosh.analysis import Analyzer, LanguageAnalyzer, StemmingAnalyzer
from whoosh.fields import TEXT, Schema
from whoosh.index import create_in
from whoosh.query import Or, Term
from whoosh.scoring import BM25F
from whoosh.searching import Searcher

from lsi.evaluation.runs import DEPTH, Ranking, Run
from lsi.records import Document


def whoosh_run(
    documents: Iterable[Document], queries: Mapping[str, str], language: str = "en"
) -> Run:
    """Index the documents in a temporary folder, and rank them for each query."""
    schema = Schema(text=TEXT(_analyzer(language.lower()), phrase=False))
    # Windows cannot delete a file that Whoosh still has mapped, which is no reason to lose the run.
    with TemporaryDirectory(prefix="lsi-", ignore_cleanup_errors=True) as folder:
        index = create_in(folder, schema)
        ids = []  # Whoosh numbers documents in the order of their arrival.
        with index.writer() as writer:
            for document in documents:
                ids.append(document.id)
                writer.add_document(text=f"{document.title}\n{document.text}")
        with index.searcher(weighting=BM25F()) as searcher:
            return {id_: _rank(searcher, ids, text) for id_, text in queries.items()}


def _analyzer(language: str) -> Analyzer:
    """For a language that Whoosh does not know, its analyser only splits words and lowers them."""
    if language == "en":
        return StemmingAnalyzer()
    return LanguageAnalyzer("no" if language in ("nb", "nn") else language)


def _rank(searcher: Searcher, ids: list[str], text: str) -> Ranking:
    # Not Whoosh's parser: it would take a query's brackets and question marks for syntax.
    words = searcher.schema["text"].process_text(text, mode="query")
    query = Or([Term("text", word) for word in words])
    hits = searcher.search(query, limit=None).items()
    return [(ids[number], score) for number, score in hits][:DEPTH]
