"""XML files as text. The packages of other formats need only ``xml_tree``."""

from lsi.sources.formats.xml.reader import read

__all__ = ["read"]
