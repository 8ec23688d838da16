"""Our side of each comparison. Each function runs in a process of its own."""

import time
from collections import deque
from itertools import islice
from pathlib import Path
from statistics import mean, median

from bench import corpus
from bench.measuring import Done, save_spectrum, seconds


def spectrum(source: Path, work: Path, k: int, done: Done) -> dict:
    from lsi import Index

    index = Index.open(work / "index")
    save_spectrum(work / "lsi", index.matrix(), index.factors.s)
    return {"documents": len(index)}


def additions(source: Path, work: Path, k: int, done: Done) -> dict:
    """The last documents are held out of the build, and then added in batches and singly."""
    from lsi import Index

    count = sum(1 for _ in corpus.records(source))
    index = Index.create(work / "growing", rank=k)
    index.add(islice(corpus.records(source), count - corpus.HELD_OUT))
    held = iter(deque(corpus.records(source), corpus.HELD_OUT))
    batches = [list(islice(held, corpus.BATCH)) for _ in range(corpus.BATCHES)]
    result = {
        "batch": median(seconds(lambda b=batch: index.add(b)) for batch in batches),
        "single": mean(seconds(lambda d=document: index.add([d])) for document in held),
    }
    save_spectrum(work / "grown", index.matrix(), index.factors.s)
    return result


def columns(source: Path, work: Path, k: int, done: Done) -> dict:
    import numpy as np
    from scipy import sparse

    from lsi.svd import add_columns, truncated_svd

    A = sparse.load_npz(work / "lsi.npz")
    B, E = A[:, : -corpus.BATCH], A[:, -corpus.BATCH :]
    f = truncated_svd(B, k)
    np.savez(work / "start.npz", u=f.u, s=f.s, v=f.v)
    update = median(seconds(lambda: add_columns(f, B, E, "rr")) for _ in range(5))
    return {"update": update, "s": add_columns(f, B, E, "rr").s.tolist()}


def searches(source: Path, work: Path, k: int, done: Done) -> dict:
    """Beside the bare scan, in alternating rounds so that both meet the same machine."""
    import numpy as np

    from lsi import Index

    index, asked = Index.open(work / "index"), corpus.queries(source, 2000)
    ids, documents, probes = index.ids(), index.document_vectors(), index.query_vectors(asked)
    documents /= np.maximum(np.linalg.norm(documents, axis=1, keepdims=True), 1e-30)
    np.savez(work / "vectors.npz", documents=documents, queries=probes)

    def scan(number: int) -> list[int]:
        scores = documents @ probes[number]
        return np.argpartition(scores, -10)[-10:].tolist()

    contenders = {
        "scan": scan,
        "lsi": lambda number: index.search(asked[number], mode="lsi"),
        "hybrid": lambda number: index.search(asked[number]),
    }
    times = {name: [] for name in contenders}
    for start in range(0, 1000, 100):
        for name, search in contenders.items():
            times[name] += [seconds(lambda s=search, n=n: s(n)) for n in range(start, start + 100)]
            time.sleep(0.2)  # Until the scan's BLAS threads have stopped spinning.
    result = {name: median(each[100:]) for name, each in times.items()}
    batch = asked[1000:]
    for name, search in {"many": index.search_many, "ranked": index.rank}.items():
        result[name] = median(
            seconds(lambda s=search: s(batch, 10, "lsi")) for _ in range(3)
        ) / len(batch)

    def same_top(number: int) -> bool:
        """By score, since copies of a document tie."""
        found = documents[[positions[hit.id] for hit in contenders["lsi"](number)]] @ probes[number]
        expected = np.sort(documents[scan(number)] @ probes[number])[::-1]
        return len(found) == 10 and np.allclose(found, expected, rtol=1e-5)

    positions = {id_: position for position, id_ in enumerate(ids)}
    return result | {"same": mean(same_top(n) for n in range(300) if probes[n].any())}


def small_steps(source: Path, work: Path, k: int, done: Done) -> dict:
    """What must not slow down in proportion to the index."""
    from lsi import Index

    opening = median(seconds(lambda: Index.open(work / "index").info()) for _ in range(21))
    index = Index.open(work / "index")
    new = ({"id": f"new-{n}", "text": r["text"]} for n, r in enumerate(corpus.records(source)))
    return {
        "open": opening,
        "single": median(seconds(lambda d=d: index.add([d])) for d in islice(new, 101)),
    }


def error(source: Path, work: Path, k: int, done: Done) -> dict:
    """The saved singular values at ``source``, against ARPACK on their own matrix."""
    import numpy as np
    from scipy import sparse
    from scipy.sparse.linalg import svds

    A, s = sparse.load_npz(source.with_suffix(".npz")), np.load(source.with_suffix(".npy"))
    true = np.sort(svds(A, len(s), tol=1e-2, random_state=0, return_singular_vectors=False))[::-1]
    return {"error": float(np.abs(s / true - 1).max()), "true": true.tolist()}
