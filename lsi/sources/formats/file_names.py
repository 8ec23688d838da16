"""The names that a file's path gives to its document."""

from pathlib import Path

from lsi.sources.opening import uncompressed_name
from lsi.sources.outcomes import STDIN

# Any other ending is part of the name, as in "os.path" and "v2.4.10".
_FORMAT_SUFFIXES = {
    *("adoc", "asciidoc", "markdown", "md", "mdx", "org", "pod", "rest", "rst", "tex", "wiki"),
    *("docx", "eml", "htm", "html", "log", "pdf", "srt", "text", "txt", "vtt", "xhtml"),
    *("doc", "docm", "dotm", "dotx", "epub", "fb2", "ipynb", "odp", "odt", "otp", "ott", "rtf"),
    *("potm", "potx", "ppsm", "ppsx", "pptm", "pptx", "ods", "xls", "xlsb", "xlsm", "xlsx"),
    *("diff", "emlx", "ics", "mbox", "mht", "mhtml", "parquet", "patch", "vcf"),
    *("bib", "cfg", "conf", "csv", "ini", "json", "jsonl", "toml", "tsv", "xml", "yaml", "yml"),
    *("bash", "bat", "c", "cc", "cpp", "cs", "css", "dart", "el", "go", "h", "hpp", "hs", "java"),
    *("jl", "js", "jsx", "kt", "lua", "mjs", "php", "pl", "pm", "ps1", "py", "pyi", "pyx", "r"),
    *("rb", "rs", "scala", "scss", "sh", "sql", "swift", "ts", "tsx", "vim", "vue", "zsh"),
}
# Sites publish the source of a page with ".txt" added.
_PUBLISHED_SOURCES = (".rst.txt", ".md.txt")
# Such a file stands for its folder.
_GENERIC = frozenset(
    ("index", "_index", "readme", "default", "main", "mod", "__init__", "__main__")
)


def names_of(path: str) -> tuple[str, ...]:
    """The file's name without its format, and if that says nothing, its folder's name too."""
    if path == STDIN:
        return ()
    name = _without_format(uncompressed_name(path))
    is_generic = name.partition(".")[0].lower() in _GENERIC  # Also "README.de".
    return (name, Path(path).parent.name) if is_generic else (name,)


def _without_format(name: Path) -> str:
    """One format only, since "node.js.md" is about "node.js"."""
    if name.name.lower().endswith(_PUBLISHED_SOURCES):
        name = Path(name.stem)
    return name.stem if name.suffix[1:].lower() in _FORMAT_SUFFIXES else name.name
