"""Search by meaning over a growing collection, with Latent Semantic Indexing."""

from typing import TYPE_CHECKING

from lsi.errors import InputError, LsiError, StorageError
from lsi.parallel import set_jobs
from lsi.records import Document, Hit, Hits, Info, Report, Term, Topic

if TYPE_CHECKING:
    from lsi.index import Index

__version__ = "0.1.0"
__all__ = [
    "Document",
    "Hit",
    "Hits",
    "Index",
    "Info",
    "InputError",
    "LsiError",
    "Report",
    "StorageError",
    "Term",
    "Topic",
    "set_jobs",
]


def __getattr__(name: str) -> object:
    # Index brings NumPy with it, which `lsi --help` can do without.
    if name == "Index":
        from lsi.index import Index

        return Index
    raise AttributeError(f"module 'lsi' has no attribute {name!r}")
