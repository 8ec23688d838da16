"""What a user may say about which files are read, and how."""

from dataclasses import dataclass

from lsi.errors import InputError


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """Fields that are not given are found by name, and an encoding by content.

    ``include`` and ``exclude`` are globs as in ``.gitignore``, relative to each source folder.
    ``header`` says whether tables have a row of field names; None leaves it to their content.
    """

    id_field: str | None = None
    text_fields: tuple[str, ...] = ()
    title_field: str | None = None
    encoding: str | None = None
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    header: bool | None = None

    def __post_init__(self) -> None:
        if self.encoding is None:
            return
        try:
            "a".encode(self.encoding)  # Unlike codecs.lookup, this refuses "hex" and "zip".
        except (LookupError, ValueError):
            raise InputError(
                f"unknown encoding {self.encoding!r}: name one such as utf-8, cp1252 or shift_jis"
            ) from None


DEFAULTS = ReadOptions()
