"""The words of texts in the order in which they stand, for phrases and for ranking."""

from dataclasses import dataclass, replace

import numpy as np

from lsi.arrays import Counts, Mask, Positions, Spellings, TermIds, concatenated_ranges
from lsi.forking import cached_property

NO_TERM = -1  # What a stop word has.
_SAMPLE_STRIDE = 499


@dataclass(frozen=True, eq=False)
class WordOrder:
    """Each word is a *token*: its place in a small dictionary, which mostly fits two bytes."""

    tokens: Counts
    starts: Positions  # Text i has the tokens starts[i] to starts[i + 1].
    spellings: Spellings  # The dictionary: each entry's spelling, ascending,
    terms: TermIds  # and its term.

    @classmethod
    def of(
        cls, words: Positions, starts: Positions, spellings: Spellings, terms: TermIds
    ) -> "WordOrder":
        """From words numbered in any dictionary, of which only the entries in use are kept."""
        in_use = np.zeros(len(terms), bool)
        in_use[words] = True
        used = np.flatnonzero(in_use)
        used = used[np.lexsort((terms[used], spellings[used]))]
        is_new = np.ones(len(used), bool)
        is_new[1:] = (np.diff(spellings[used]) != 0) | (np.diff(terms[used]) != 0)
        entries = used[is_new]
        tokens = np.zeros(len(terms), np.min_scalar_type(len(entries)))
        tokens[used] = np.cumsum(is_new) - 1
        return cls(tokens.take(words), starts.astype(np.int32), spellings[entries], terms[entries])

    def entries_of(self, spellings: Spellings) -> Positions:
        """The tokens that have any of these spellings."""
        firsts = self.spellings.searchsorted(spellings, "left")
        pasts = self.spellings.searchsorted(spellings, "right")
        if len(spellings) == 1:
            return np.arange(firsts[0], pasts[0])
        return concatenated_ranges(firsts, pasts)

    def share_of(self, entries: Positions) -> float:
        """An estimate of the share of all tokens that are one of these."""
        sample, wanted = self._sample, entries.astype(self.tokens.dtype)
        found = sample.searchsorted(wanted, "right") - sample.searchsorted(wanted, "left")
        return int(found.sum()) / max(len(sample), 1)

    @cached_property
    def _sample(self) -> Counts:
        return np.sort(self.tokens[::_SAMPLE_STRIDE], kind="stable")

    def picked(self, texts: Positions) -> "WordOrder":
        """Only these texts, in this order, with the same dictionary."""
        firsts, pasts = self.starts[texts], self.starts[1:][texts]
        memory = self.tokens.data  # Slicing this, and joining bytes, is thrice as fast as NumPy.
        ranges = zip(firsts.tolist(), pasts.tolist(), strict=True)
        tokens = np.frombuffer(b"".join([memory[a:b] for a, b in ranges]), self.tokens.dtype)
        starts = np.zeros(len(texts) + 1, np.int32)
        np.add.accumulate(pasts - firsts, out=starts[1:])
        return WordOrder(tokens, starts, self.spellings, self.terms)

    def masked(self, kept: Mask) -> "WordOrder":
        """Only the ``kept`` texts, with no spelling that only the others had."""
        order = self.emptied(~kept)
        return replace(order, starts=order.starts[np.append(kept, True)])

    def emptied(self, texts: Mask) -> "WordOrder":
        """With no words in these texts, and no spelling that only they had."""
        sizes = np.diff(self.starts)
        starts = np.cumsum(np.append(0, sizes * ~texts), dtype=np.int32)
        tokens = self.tokens[~texts.repeat(sizes)]
        return WordOrder.of(tokens, starts, self.spellings, self.terms)

    def compacted(self) -> "WordOrder":
        return WordOrder.of(self.tokens, self.starts, self.spellings, self.terms)

    def followed_by(self, other: "WordOrder") -> "WordOrder":
        """The texts of both. The result must be ``compacted`` before a spelling is looked up."""
        return WordOrder(
            np.concatenate([self.tokens, other.tokens.astype(np.int32) + len(self.terms)]),
            np.concatenate([self.starts[:-1], other.starts + self.starts[-1]]),
            np.concatenate([self.spellings, other.spellings]),
            np.concatenate([self.terms, other.terms]),
        )
