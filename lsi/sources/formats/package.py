"""The zip archive of an Office, OpenDocument or EPUB file, measured before anything is unpacked."""

from typing import TYPE_CHECKING

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats import xml_tree
from lsi.sources.opening import ByteFile

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

ZIP_MAGIC = b"PK\x03\x04"
# The container of .doc and .xls, in which Office also keeps any encrypted file.
COMPOUND_MAGIC = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


class Package:
    """zipfile never yields more than the sizes that are checked here."""

    def __init__(self, file: ByteFile) -> None:
        import zipfile

        self.path = file.path
        self.data = file.whole()
        try:
            self._archive = zipfile.ZipFile(self.data)
        except zipfile.BadZipFile:
            raise InputError("a damaged or cut-off archive: fetch or save it again") from None
        unpacked = sum(part.file_size for part in self._archive.infolist())
        limits.check_expansion(self.data.getbuffer().nbytes, unpacked)
        limits.check_size(unpacked, limits.CONTAINER_SIZE)
        self.names = self._archive.namelist()

    def read(self, name: str) -> bytes:
        return self._archive.read(name)

    def xml(self, name: str) -> "Element":
        return xml_tree.parse(self.read(name))
