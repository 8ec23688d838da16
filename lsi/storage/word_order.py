"""The words of texts in the order in which they stand, for phrases and for ranking."""

from dataclasses import dataclass, replace

import numpy as np

from lsi.arrays import Counts, Mask, Positions, Spellings, TermIds, concatenated_ranges
from lsi.forking import cached_property

NO_TERM = -1  # What a stop word has.
_SAMPLE_STRIDE = 499
_WORDS_AT_ONCE = 1 << 15  # They stay in the cache.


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
        used = _in_use(words, len(terms))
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

    def picked(self, texts: Positions) -> "WordOrder":
        """Only these texts, in this order, with the same dictionary."""
        firsts, pasts = self.starts[texts], self.starts[1:][texts]
        starts = np.zeros(len(texts) + 1, np.int32)
        np.add.accumulate(pasts - firsts, out=starts[1:])
        return WordOrder(self._joined(firsts, pasts), starts, self.spellings, self.terms)

    def masked(self, kept: Mask) -> "WordOrder":
        """Only the ``kept`` texts, with no spelling that only the others had."""
        order = self.emptied(~kept)
        return replace(order, starts=order.starts[np.append(kept, True)])

    def emptied(self, texts: Mask) -> "WordOrder":
        """With no words in these texts, and no spelling that only they had."""
        sizes = np.diff(self.starts)
        starts = np.cumsum(np.append(0, sizes * ~texts), dtype=np.int32)
        edges = np.flatnonzero(np.diff(texts, prepend=True, append=True))
        tokens = self._joined(self.starts[edges[::2]], self.starts[edges[1::2]])
        used = _in_use(tokens, len(self.terms))  # They are in order already.
        renumbered = np.zeros(len(self.terms), np.min_scalar_type(len(used)))
        renumbered[used] = np.arange(len(used))
        return WordOrder(renumbered.take(tokens), starts, self.spellings[used], self.terms[used])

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

    def _joined(self, firsts: Positions, pasts: Positions) -> Counts:
        """These stretches of the tokens. Slicing and joining memory is quicker than NumPy's way."""
        memory = self.tokens.data
        stretches = zip(firsts.tolist(), pasts.tolist(), strict=True)
        return np.frombuffer(b"".join([memory[a:b] for a, b in stretches]), self.tokens.dtype)

    @cached_property
    def _sample(self) -> Counts:
        return np.sort(self.tokens[::_SAMPLE_STRIDE], kind="stable")


def _in_use(words: Counts, dictionary_size: int) -> Positions:
    in_use = np.zeros(dictionary_size, bool)
    for start in range(0, len(words), _WORDS_AT_ONCE):
        in_use[words[start : start + _WORDS_AT_ONCE].astype(np.intp)] = True
    return np.flatnonzero(in_use)
