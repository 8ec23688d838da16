"""The zip archive of an Office, OpenDocument or EPUB file, measured before anything is unpacked."""

from typing import TYPE_CHECKING

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats import xml_tree
from lsi.sources.opening import ByteFile

if TYPE_CHECKING:
    from zipfile import ZipInfo

    from lxml.etree import _Element as Element

ZIP_MAGIC = b"PK\x03\x04"
# The container of .doc and .xls, in which Office also keeps any encrypted file.
COMPOUND_MAGIC = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_DAMAGED = "a damaged or cut-off archive: fetch or save it again"
_ENCRYPTED_FLAG = 1
_MARKUP_SUFFIXES = ("xml", ".rels", "html", ".htm")
_EMBEDDED_EXPANSION = 20  # Few real documents pack better.


class Package:
    """zipfile never yields more than the sizes that are checked here."""

    def __init__(self, file: ByteFile) -> None:
        import zipfile

        self.path = file.path
        self.data = file.whole()
        try:
            self._archive = zipfile.ZipFile(self.data)
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise InputError(_DAMAGED) from None
        self.packed_size = self.data.getbuffer().nbytes
        self.unpacked_size = sum(part.file_size for part in self._archive.infolist())
        limits.check_expansion(self.packed_size, self.unpacked_size)
        limits.check_size(self.unpacked_size, limits.CONTAINER_SIZE)
        self.names = self._archive.namelist()

    def __reduce__(self) -> tuple[object, ...]:
        """An open archive cannot be pickled, so another process opens its bytes anew."""
        return _reopened, (self.path, self.data.getvalue())

    @property
    def markup_size(self) -> int:
        """The unpacked size of the parts that may be parsed, and a guess at those within them."""
        return sum(map(self._markup_in, self._archive.infolist()))

    def read(self, name: str) -> bytes:
        try:
            part = self._archive.getinfo(name)
        except KeyError:
            raise InputError(f"its part {name} is missing: fetch or save it again") from None
        if part.flag_bits & _ENCRYPTED_FLAG:
            raise InputError("encrypted: save a copy without the password")
        try:
            with self._archive.open(part) as stream:
                # Asked for everything, zipfile inflates it all before it cuts to the stated size.
                return stream.read(part.file_size)
        except MemoryError:
            raise
        except Exception:  # Each method of compression has errors of its own.
            raise InputError(_DAMAGED) from None

    def xml(self, name: str) -> "Element":
        return xml_tree.parse(self.read(name))

    def _markup_in(self, part: "ZipInfo") -> int:
        is_markup = part.filename.lower().endswith(_MARKUP_SUFFIXES)
        if not is_markup and self._start_of(part).startswith((ZIP_MAGIC, COMPOUND_MAGIC)):
            return _EMBEDDED_EXPANSION * part.file_size
        # A part may have any name, but pictures and films hardly pack.
        packs_well = part.file_size > 3 * part.compress_size
        return part.file_size if is_markup or packs_well else 0

    def _start_of(self, part: "ZipInfo") -> bytes:
        try:
            with self._archive.open(part) as stream:
                return stream.read(len(COMPOUND_MAGIC))
        except Exception:  # Reading the part will tell what is wrong with it.
            return b""


def _reopened(path: str, data: bytes) -> Package:
    return Package(ByteFile.of(path, data))
