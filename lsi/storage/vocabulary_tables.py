"""The catalog's words and stems: looking them up, and keeping count of them."""

from collections.abc import Container, Sequence
from itertools import starmap
from operator import itemgetter
from typing import Any

from lsi.storage import schema
from lsi.storage.database import Database
from lsi.storage.rows import VocabularyChange, WordChange, WordRow, if_other
from lsi.text.folding import fold, unmarked

_WORDS = "SELECT word, term, occurrences FROM words"
_PAST_ALL = chr(0x10FFFF)
# Python takes as long to bind a None as SQLite takes to store the row.
_STEM_MARKS, _WORD_MARKS = "?, ?, nullif(?, '')", "?, ?, ?, nullif(?, '')"
_OR_ADD_OCCURRENCES = (
    "ON CONFLICT (word) DO UPDATE SET occurrences = occurrences + excluded.occurrences"
)
# Each of them is in words already, so the term and the folded form here are never stored.
_COUNT_PENDING_WORDS = f"""INSERT INTO words
    SELECT word, 0, sum(occurrences), NULL FROM pending_words GROUP BY word {_OR_ADD_OCCURRENCES}"""


class VocabularyTables(Database):
    """The part of ``Catalog`` that deals with ``terms``, ``words`` and ``pending_words``."""

    def terms_of_words(self, words: Sequence[str]) -> dict[str, int]:
        return dict(self._rows_in("SELECT word, term FROM words WHERE word IN ({})", words))

    def terms_of_stems(self, stems: Sequence[str]) -> dict[str, int]:
        return dict(self._rows_in("SELECT stem, term FROM terms WHERE stem IN ({})", stems))

    def words_of_terms(self, terms: Sequence[int]) -> list[WordRow]:
        return list(starmap(WordRow, self._rows_in(_WORDS + " WHERE term IN ({})", terms)))

    def words_alike(self, word: str) -> list[WordRow]:
        """``word`` itself, and the words that fold as it does."""
        return list(starmap(WordRow, self._alike(_WORDS, "word", word, fold(word))))

    def stems_alike(self, stem: str) -> dict[str, int]:
        """The terms of ``stem`` and of the stems that differ from it only in their marks."""
        return dict(self._alike("SELECT stem, term FROM terms", "stem", stem, unmarked(stem)))

    def _alike(self, select: str, column: str, text: str, folded: str) -> list[Any]:
        """Sorted and distinct. For that, or for an IN, SQLite would set up temporary tables."""
        conditions = f"{column} = ?", f"{column} = ?", "folded = ?"
        query = " UNION ALL ".join(f"{select} WHERE {each}" for each in conditions)
        return sorted(set(self._rows(query, text, folded, folded)))

    def words_beginning(self, prefix: str) -> list[WordRow]:
        """The words that begin with ``prefix`` as they stand or once both are folded."""
        query = (
            f"{_WORDS} WHERE word >= ? AND word < ? "
            f"UNION {_WORDS} WHERE word >= ? AND word < ? "
            f"UNION {_WORDS} WHERE folded >= ? AND folded < ? ORDER BY occurrences DESC"
        )
        as_typed, folded = ((start, start + _PAST_ALL) for start in (prefix, fold(prefix)))
        rows = self._rows(query, *as_typed, *folded, *folded)
        return list(starmap(WordRow, rows))

    def words_by_use(self) -> list[str]:
        return [word for (word,) in self._rows("SELECT word FROM words ORDER BY occurrences DESC")]

    def total_occurrences(self) -> int:
        queries = (f"SELECT total(occurrences) FROM {name}" for name in ("words", "pending_words"))
        return sum(int(self._rows(query)[0][0]) for query in queries)

    def clear_vocabulary(self) -> None:
        for name in ("terms", "words", "pending_words"):
            self._write(f"DELETE FROM {name}", [[]])

    def update_vocabulary(self, vocabulary: VocabularyChange, *, is_pending: bool) -> None:
        """Part of a commit's transaction."""
        stems, words, stored, declining = vocabulary
        in_use = set(map(itemgetter(1), words))  # A word may come and go within one write.
        new_stems = [
            (stem, term, if_other(unmarked(stem), stem))
            for stem, term in stems.items()
            if term in in_use
        ]
        new_stems.sort(key=itemgetter(0))
        self._insert("INSERT OR FAIL INTO terms VALUES {}", new_stems, _STEM_MARKS)
        if is_pending and not declining:
            self._count_later(words, stored)
        else:
            self._count_now(words)
            self._forget_unused(declining)

    def _count_later(self, words: Sequence[WordChange], stored: Container[str]) -> None:
        """Until then, these occurrences have no say in which of some words is the commonest."""
        new = [row for row in words if row[0] not in stored]
        self._insert("INSERT OR FAIL INTO words VALUES {}", new, _WORD_MARKS)
        further = [(word, change) for word, _, change, _ in words if word in stored]
        self._insert("INSERT INTO pending_words VALUES {}", further)

    def _count_now(self, words: Sequence[WordChange]) -> None:
        if self._has_rows("pending_words"):
            self._execute([_COUNT_PENDING_WORDS, "DELETE FROM pending_words"])
        if self._has_rows("words"):
            self._insert(f"INSERT INTO words VALUES {{}} {_OR_ADD_OCCURRENCES}", words, _WORD_MARKS)
        else:  # Nothing can conflict, and an index is quicker to make in one go.
            self._execute(["DROP INDEX words_by_term"])
            self._insert("INSERT OR FAIL INTO words VALUES {}", words, _WORD_MARKS)
            self._execute([schema.WORDS_BY_TERM])

    def _has_rows(self, table: str) -> bool:
        # Not through _rows, which would take a migration that may yet be undone as lasting.
        return self._sql.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchone() is not None

    def _forget_unused(self, words: Sequence[str]) -> None:
        """Those of ``words`` that no document has any more, and the stems that only they had."""
        query = "SELECT word, term FROM words WHERE occurrences <= 0 AND word IN ({})"
        unused = dict(self._rows_in(query, words))
        self._write("DELETE FROM words WHERE word = ?", ([word] for word in unused))
        terms = set(unused.values())
        if terms := terms - {row.term for row in self.words_of_terms(list(terms))}:
            # Stems are not indexed by their terms, so all of these numbers go in one pass.
            self._execute([f"DELETE FROM terms WHERE term IN ({','.join(map(str, terms))})"])
