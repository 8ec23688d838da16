"""What a user may say about how files are read."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """The fields of a record that hold its id and its text. Those not given are found by name."""

    id_field: str | None = None
    text_fields: tuple[str, ...] = ()
