"""The peers, each at its best ordinary settings: float32, the same rank, every core.

Each function runs in a process of its own, and calls ``done`` when its index is built.
"""

import contextlib
import io
import shutil
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from statistics import median
from unittest import mock

from bench import corpus
from bench.measuring import Done, save_spectrum, seconds

GENSIM_PART = 2000
WHOOSH_PART = 5000


def sklearn(source: Path, work: Path, k: int, done: Done) -> dict:
    import numpy as np
    from sklearn.decomposition import TruncatedSVD
    from sklearn.feature_extraction.text import TfidfVectorizer

    texts, started = corpus.texts(source), time.perf_counter()
    vectorizer = TfidfVectorizer(
        stop_words="english", min_df=2, sublinear_tf=True, dtype=np.float32
    )
    svd = TruncatedSVD(k, random_state=0)
    svd.fit_transform(X := vectorizer.fit_transform(texts))
    refit = time.perf_counter() - started
    done()
    save_spectrum(work / "sklearn", X, svd.singular_values_)
    return {"refit": refit}


def gensim(source: Path, work: Path, k: int, done: Done) -> dict:
    import numpy as np
    from gensim import matutils, models, similarities

    documents = [_gensim_tokens(text) for text in corpus.texts(source)]
    dictionary, weighted = _gensim_weighting(documents)
    vectors = [weighted(document) for document in documents]
    model = models.LsiModel(vectors, k, dictionary, dtype=np.float32, random_seed=0)
    index = similarities.MatrixSimilarity(model[vectors], num_best=10, num_features=k)
    done()
    save_spectrum(
        work / "gensim", matutils.corpus2csc(vectors, dtype=np.float32), model.projection.s
    )

    def search(text: str) -> float:
        return seconds(lambda: index[model[weighted(_gensim_tokens(text))]])

    return {"query": median(map(search, corpus.queries(source, 100)))}


def gensim_additions(source: Path, work: Path, k: int, done: Done) -> dict:
    """The vocabulary is that of all our index's documents, but the model is trained on a few.

    The model is terms x k, with nothing for each document, so an addition costs the same.
    """
    import numpy as np
    from gensim import models

    built, batches = corpus.hold_out(source)
    documents = [_gensim_tokens(record["text"]) for record in built]
    dictionary, weighted = _gensim_weighting(documents)
    vectors = [weighted(document) for document in documents[:GENSIM_PART]]
    model = models.LsiModel(vectors, k, dictionary, dtype=np.float32, random_seed=0)

    def add(batch: list[dict]) -> float:
        return seconds(
            lambda: model.add_documents([weighted(_gensim_tokens(r["text"])) for r in batch])
        )

    return {
        "batch": median(map(add, batches[:3])),
        "single": median(add([record]) for record in batches[3][:5]),
    }


def _gensim_tokens(text: str) -> list[str]:
    stop_words, words = _gensim_analyser()
    return [word for word in words(text) if word not in stop_words]


@cache
def _gensim_analyser() -> tuple[frozenset[str], Callable[[str], list[str]]]:
    from gensim.parsing.preprocessing import STOPWORDS
    from gensim.utils import simple_preprocess

    return STOPWORDS, simple_preprocess


def _gensim_weighting(documents: list[list[str]]) -> tuple[object, Callable[[list[str]], list]]:
    """The dictionary, and a function from a document's tokens to its tf-idf vector."""
    from gensim import corpora, models

    dictionary = corpora.Dictionary(documents)
    dictionary.filter_extremes(no_below=2, no_above=1, keep_n=None)
    tfidf = models.TfidfModel(dictionary=dictionary)
    return dictionary, lambda tokens: tfidf[dictionary.doc2bow(tokens)]


def bm25s(source: Path, work: Path, k: int, done: Done) -> dict:
    import bm25s
    import Stemmer

    stemmer, retriever = Stemmer.Stemmer("english"), bm25s.BM25()
    tokens = bm25s.tokenize(corpus.texts(source), stemmer=stemmer, show_progress=False)
    retriever.index(tokens, show_progress=False)
    retriever.save(work / "bm25s")
    done()
    return {}


def tantivy(source: Path, work: Path, k: int, done: Done) -> dict:
    import tantivy

    schema = tantivy.SchemaBuilder()
    schema.add_text_field("id", stored=True, tokenizer_name="raw")
    schema.add_text_field("text", stored=True, tokenizer_name="en_stem")
    shutil.rmtree(work / "tantivy", ignore_errors=True)
    (work / "tantivy").mkdir()
    writer = tantivy.Index(schema.build(), str(work / "tantivy")).writer()
    for record in corpus.records(source):
        writer.add_document(tantivy.Document(id=str(record["id"]), text=record["text"]))
    writer.commit()
    writer.wait_merging_threads()
    done()
    return {}


def tantivy_search(work: Path) -> Callable[[str], list]:
    """A function from a query to its top 10, each with its id, snippet and highlights."""
    import tantivy

    index = tantivy.Index.open(str(work / "tantivy"))
    searcher, schema = index.searcher(), index.schema

    def search(text: str) -> list:
        query = index.parse_query(text, ["text"])
        snippets = tantivy.SnippetGenerator.create(searcher, query, schema, "text")
        found = []
        # A count of all matches, which we do not give, would stop tantivy from skipping.
        for _, address in searcher.search(query, 10, count=False).hits:
            document = searcher.doc(address)
            snippet = snippets.snippet_from_doc(document)
            found.append((document["id"], snippet.fragment(), snippet.highlighted()))
        return found

    return search


def whoosh(source: Path, work: Path, k: int, done: Done) -> dict:
    from whoosh import analysis, fields, index

    text = fields.TEXT(analysis.StemmingAnalyzer(cachesize=-1), phrase=False, stored=True)
    (work / "whoosh").mkdir(exist_ok=True)
    with index.create_in(work / "whoosh", fields.Schema(text=text)).writer(limitmb=512) as writer:
        for _, record in zip(range(WHOOSH_PART), corpus.records(source), strict=False):
            writer.add_document(text=record["text"])
    done()
    return {}


def incsvd(source: Path, work: Path, k: int, done: Done) -> dict:
    """RPI with up to 10 directions and 3 power steps, from the same factors as ours."""
    import numpy as np
    from IncSVD.EvolvingMatrix import EvolvingMatrix
    from scipy import sparse

    A, start = sparse.csc_matrix(sparse.load_npz(work / "lsi.npz")), np.load(work / "start.npz")
    size = corpus.batch_size(A.shape[1])
    B, E, times = A[:, :-size], A[:, -size:], []
    for _ in range(5):
        given = mock.patch(
            "scipy.sparse.linalg.svds", return_value=(start["u"], start["s"], start["v"].T)
        )
        with given, contextlib.redirect_stdout(io.StringIO()):
            matrix = EvolvingMatrix(B, k, sparse=True, method="RPI")
        times.append(seconds(lambda m=matrix: m.add_column(E, l=min(10, size), t=3)))
    reading = seconds(lambda: (matrix.Uk, matrix.Vk))
    return {"update": median(times), "reading": reading, "s": np.sort(matrix.Sigmak)[::-1].tolist()}


def faiss(source: Path, work: Path, k: int, done: Done) -> dict:
    import faiss
    import numpy as np

    saved = np.load(work / "vectors.npz")
    index = faiss.IndexFlatIP(saved["documents"].shape[1])
    index.add(saved["documents"])
    return {
        "query": median(
            seconds(lambda q=q: index.search(q[None], 10)) for q in saved["queries"][:200]
        )
    }
