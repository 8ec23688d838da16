"""OpenDocument text and slides. Its sheets are among the workbooks."""

from lsi.sources.formats.opendocument.reader import read

__all__ = ["read"]
