"""What DOCX and XLSX share: a zip archive, which is measured before a parser unpacks it."""

import io

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.opening import ByteFile

ZIP_MAGIC = b"PK\x03\x04"
# The container of .doc and .xls, in which Office also keeps any encrypted file.
COMPOUND_MAGIC = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def open_package(file: ByteFile) -> tuple[io.BytesIO, list[str]]:
    """The archive and the names in it. zipfile never yields more than the sizes checked here."""
    import zipfile

    data = file.whole()
    try:
        with zipfile.ZipFile(data) as archive:
            parts = archive.infolist()
    except zipfile.BadZipFile:
        raise InputError("a damaged or cut-off Office file: fetch or save it again") from None
    unpacked = sum(part.file_size for part in parts)
    limits.check_expansion(data.getbuffer().nbytes, unpacked)
    limits.check_size(unpacked, limits.CONTAINER_SIZE)
    return data, [part.filename for part in parts]
