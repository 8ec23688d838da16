"""The search modes of one index, side by side with the baseline."""

from collections.abc import Sequence

from lsi.errors import InputError
from lsi.evaluation.collections import Collection
from lsi.evaluation.measures import Scores, score
from lsi.evaluation.results import Evaluation, System
from lsi.evaluation.runs import DEPTH, trec_id
from lsi.evaluation.significance import paired_p_value
from lsi.evaluation.topics import Topics
from lsi.index import Index
from lsi.records import Mode


def evaluate_collection(
    collection: Collection,
    rank: int,
    modes: Sequence[Mode],
    *,
    baseline: bool = True,
    language: str = "en",
) -> Evaluation:
    """Index a collection in memory, with this rank and language, and evaluate it."""
    index = Index(rank=rank, language=language)
    index.add(collection.documents)
    return evaluate_index(collection.name, index, collection.topics, modes, baseline=baseline)


def evaluate_index(
    name: str, index: Index, topics: Topics, modes: Sequence[Mode], *, baseline: bool = True
) -> Evaluation:
    info = index.info()
    absent = _count_absent(index, topics)
    bm25 = score_mode(index, topics, "bm25")

    def against_bm25(name: str, scores: Scores) -> System:
        return System(name, scores, p_value=paired_p_value(scores.ndcgs, bm25.ndcgs))

    systems = []
    for mode in modes:
        if mode == "bm25":
            systems.append(System(mode, bm25))
        else:
            systems.append(against_bm25(mode, score_mode(index, topics, mode)))
    if baseline:
        from lsi.evaluation.baseline import whoosh_run

        run = whoosh_run(index.documents(), topics.queries, info.language)
        systems.append(against_bm25("Whoosh BM25F", score(run, topics.judgments)))
    return Evaluation(name, info.documents, info.rank, topics, systems, absent)


def score_mode(index: Index, topics: Topics, mode: Mode) -> Scores:
    rankings = index.rank(list(topics.queries.values()), limit=DEPTH, mode=mode)
    run = dict(zip(topics.queries, rankings, strict=True))
    return score(run, topics.judgments)


def _count_absent(index: Index, topics: Topics) -> int:
    """Relevant documents that the index lacks. If it lacks all, a table of zeros would mislead."""
    relevant = {
        trec_id(document)
        for grades in topics.judgments.values()
        for document, grade in grades.items()
        if grade > 0
    }
    if not relevant:
        raise InputError("no document is judged relevant: give those that are a grade of 1 or more")
    absent = relevant.difference(trec_id(document.id) for document in index.documents())
    if absent == relevant:
        raise InputError(
            f"none of the relevant documents (such as {min(relevant)!r}) is in the index: "
            "judge them by the ids that lsi query prints"
        )
    return len(absent)
