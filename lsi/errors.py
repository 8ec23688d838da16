"""The errors that lsi raises on purpose. Each message names the cause and the remedy."""


class LsiError(Exception):
    """The base of every error below."""


class InputError(LsiError, ValueError):
    """An argument, a document or a file cannot be used as given."""


class UnknownIdError(InputError):
    """The index holds no document with this id."""


class StorageError(LsiError):
    """The index cannot be opened or written. What it held before is unchanged."""


class IndexBusyError(StorageError):
    """Another writer, or a pinned reader, kept the index for longer than the time limit."""


class IndexDamagedError(StorageError):
    """A file of the index is missing, cut off or altered."""


def unknown_id(id_: str) -> UnknownIdError:
    return UnknownIdError(
        f"no document has the id {id_!r}: `lsi query --json` shows the ids of hits"
    )


def beyond_repair(problem: str) -> IndexDamagedError:
    """For damage to the stored text or the manifest, from which ``lsi rebuild`` starts."""
    return IndexDamagedError(
        f"the index is damaged: {problem}. "
        "Restore it from a backup, or index the sources again in a new folder"
    )


class ClusterError(LsiError):
    """A Dask cluster cannot do the work. The index is unchanged."""


class MissingExtraError(LsiError, ImportError):
    """A feature needs an optional package that is not installed."""

    def __init__(self, feature: str, extra: str) -> None:
        super().__init__(
            f"{feature} needs the '{extra}' extra: "
            f'run pip install ".[{extra}]" in a clone of the project'
        )
