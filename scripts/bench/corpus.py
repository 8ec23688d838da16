"""The documents and queries of a benchmark."""

import gzip
import json
import random
import re
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

from bench.measuring import Done

HELD_OUT_BATCHES = 10


def batch_size(documents: int) -> int:
    """A hundredth of the corpus, up to 1,000."""
    return min(max(documents // 100, 1), 1000)


def records(corpus: Path) -> Iterator[dict]:
    """From a file of {"id", "text"} lines or a folder of such files, gzipped or not."""
    for path in sorted(corpus.glob("*.jsonl*")) if corpus.is_dir() else [corpus]:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as lines:
            yield from (json.loads(line) for line in lines if line.strip())


def texts(corpus: Path) -> list[str]:
    return [record["text"] for record in records(corpus)]


def hold_out(corpus: Path) -> tuple[list[dict], list[list[dict]]]:
    """The documents to build on, and the last ones, in batches, to update with."""
    documents = list(records(corpus))
    size = batch_size(len(documents))
    first = len(documents) - HELD_OUT_BATCHES * size
    starts = range(first, len(documents), size)
    return documents[:first], [documents[start : start + size] for start in starts]


def queries(corpus: Path, count: int) -> list[str]:
    """Six consecutive words from each of the first documents."""
    rng, found = random.Random(0), []
    for record in islice(cycle(records(corpus)), count):
        words = re.findall(r"\w+", record["text"].lower())
        start = rng.randrange(max(1, len(words) - 6))
        found.append(" ".join(words[start : start + 6]))
    return found


def phrases(corpus: Path, count: int) -> list[str]:
    """Three consecutive words, in quotes, from each of some random documents.

    Common words are not avoided, since they make the slow phrases.
    """
    rng, found = random.Random(0), []
    for text in rng.choices(texts(corpus), k=count):
        if runs := re.findall(r"(?<!\S)(?=([^\W\d_]+ [^\W\d_]+ [^\W\d_]+)(?!\S))", text.lower()):
            found.append(f'"{rng.choice(runs)}"')
    return found


def recombined(corpus: Path, target: Path, times: int, done: Done) -> dict:
    """Write ``times`` documents for each real one: half its sentences, and half of another's.

    They keep real lengths and topics, but the vocabulary does not grow as that of real text would.
    """
    rng = random.Random(0)
    documents = [re.split(r"(?<=[.!?])\s+", text) for text in texts(corpus)]
    with target.open("w", encoding="utf-8") as file:
        for number, own in enumerate(documents * times):
            chosen = [s for s in own + rng.choice(documents) if rng.random() < 0.5]
            print(json.dumps({"id": str(number), "text": " ".join(chosen)}), file=file)
    return {}
