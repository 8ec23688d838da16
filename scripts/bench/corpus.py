"""The documents and queries of a benchmark."""

import gzip
import json
import random
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

BATCH, BATCHES, SINGLES = 1000, 3, 1000
HELD_OUT = BATCH * BATCHES + SINGLES


def records(corpus: Path) -> Iterator[dict]:
    """From a file of {"id", "text"} lines or a folder of such files, gzipped or not."""
    for path in sorted(corpus.glob("*.jsonl*")) if corpus.is_dir() else [corpus]:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as lines:
            yield from (json.loads(line) for line in lines if line.strip())


def texts(corpus: Path) -> list[str]:
    return [record["text"] for record in records(corpus)]


def queries(corpus: Path, count: int) -> list[str]:
    """Six consecutive words from each of the first documents."""
    rng, found = random.Random(0), []
    for record in islice(records(corpus), count):
        words = re.findall(r"\w+", record["text"].lower())
        start = rng.randrange(max(1, len(words) - 6))
        found.append(" ".join(words[start : start + 6]))
    return found


def recombine(corpus: Path, times: int, target: Path) -> None:
    """Write ``times`` documents for each real one: half its sentences, and half of another's.

    They keep real lengths and topics, but the vocabulary does not grow as that of real text would.
    """
    rng = random.Random(0)
    documents = [re.split(r"(?<=[.!?])\s+", text) for text in texts(corpus)]
    with target.open("w", encoding="utf-8") as file:
        for number, own in enumerate(documents * times):
            chosen = [s for s in own + rng.choice(documents) if rng.random() < 0.5]
            print(json.dumps({"id": str(number), "text": " ".join(chosen)}), file=file)
