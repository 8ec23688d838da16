"""The peers, each at its best ordinary settings: float32, the same rank, every core.

Each function runs in a process of its own, and calls ``done`` when its index is built.
"""

import contextlib
import io
import time
from pathlib import Path
from statistics import median
from unittest import mock

from bench import corpus
from bench.measuring import Done, save_spectrum, seconds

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
    from gensim import corpora, matutils, models, similarities, utils
    from gensim.parsing.preprocessing import STOPWORDS

    def tokens(text: str) -> list[str]:
        return [word for word in utils.simple_preprocess(text) if word not in STOPWORDS]

    def weighted(texts: list[str]) -> list:
        return [tfidf[dictionary.doc2bow(tokens(text))] for text in texts]

    texts = corpus.texts(source)
    documents = [tokens(text) for text in texts]
    dictionary = corpora.Dictionary(documents)
    dictionary.filter_extremes(no_below=2, no_above=1, keep_n=None)
    tfidf = models.TfidfModel(dictionary=dictionary)
    vectors = [tfidf[dictionary.doc2bow(document)] for document in documents]
    model = models.LsiModel(vectors, k, dictionary, dtype=np.float32, random_seed=0)
    index = similarities.MatrixSimilarity(model[vectors], num_best=10, num_features=k)
    done()
    save_spectrum(
        work / "gensim", matutils.corpus2csc(vectors, dtype=np.float32), model.projection.s
    )

    def add(batch: list[str]) -> float:
        return seconds(lambda: model.add_documents(weighted(batch)))

    asked = corpus.queries(source, 100)
    return {
        "query": median(seconds(lambda q=q: index[model[weighted([q])[0]]]) for q in asked),
        "batch": median(
            add(texts[n :: len(texts) // corpus.BATCH][: corpus.BATCH]) for n in range(3)
        ),
        "single": median(add([text]) for text in texts[:5]),
    }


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
    schema.add_text_field("text", stored=True, tokenizer_name="en_stem")
    (work / "tantivy").mkdir(exist_ok=True)
    writer = tantivy.Index(schema.build(), str(work / "tantivy")).writer()
    for record in corpus.records(source):
        writer.add_document(tantivy.Document(text=record["text"]))
    writer.commit()
    writer.wait_merging_threads()
    done()
    return {}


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
    """RPI with 10 directions and 3 power steps, from the same factors as ours."""
    import numpy as np
    from IncSVD.EvolvingMatrix import EvolvingMatrix
    from scipy import sparse

    A, start = sparse.csc_matrix(sparse.load_npz(work / "lsi.npz")), np.load(work / "start.npz")
    B, E, times = A[:, : -corpus.BATCH], A[:, -corpus.BATCH :], []
    for _ in range(5):
        given = mock.patch(
            "scipy.sparse.linalg.svds", return_value=(start["u"], start["s"], start["v"].T)
        )
        with given, contextlib.redirect_stdout(io.StringIO()):
            matrix = EvolvingMatrix(B, k, sparse=True, method="RPI")
        times.append(seconds(lambda m=matrix: m.add_column(E, l=10, t=3)))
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
