"""The tables of the present format. docs/architecture.md says what they hold."""

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"LSIx")
# At the default of 4,096, an eighth of the pages that hold texts of a kilobyte stays empty.
PAGE_SIZE = 16384

WORDS_BY_TERM = "CREATE INDEX words_by_term ON words (term)"
_FORGET_UNUSED_PATH = """WHEN NOT EXISTS (SELECT 1 FROM documents WHERE source = old.source)
    BEGIN DELETE FROM paths WHERE number = old.source; END"""

STATEMENTS = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
    "CREATE TABLE manifest (json BLOB NOT NULL)",
    """CREATE TABLE documents (
        key INTEGER PRIMARY KEY, id TEXT NOT NULL, digest INTEGER NOT NULL,
        source INTEGER NOT NULL, split INTEGER NOT NULL, unit TEXT NOT NULL,
        title TEXT NOT NULL, metadata TEXT NOT NULL, structure TEXT NOT NULL,
        text BLOB NOT NULL)""",
    # A file of records would otherwise repeat its path in every row, and again in the index.
    "CREATE TABLE paths (number INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE)",
    """CREATE VIEW records AS
        SELECT key, id, digest, path AS source, split, unit, title, metadata, structure, text
        FROM documents LEFT JOIN paths ON number = documents.source""",
    f"CREATE TRIGGER document_left AFTER DELETE ON documents {_FORGET_UNUSED_PATH}",
    f"CREATE TRIGGER document_moved AFTER UPDATE OF source ON documents {_FORGET_UNUSED_PATH}",
    "CREATE INDEX documents_by_source ON documents (source)",
    "CREATE INDEX documents_by_id ON documents (id)",
    # A copy of the metadata that filters can read without paging through the text.
    "CREATE INDEX metadata_alone ON documents (metadata, source) WHERE metadata != '{}'",
    """CREATE TABLE files (
        path TEXT PRIMARY KEY, size INTEGER NOT NULL, mtime_ns INTEGER NOT NULL,
        ctime_ns INTEGER NOT NULL, mount TEXT NOT NULL, options TEXT NOT NULL,
        qualified INTEGER NOT NULL, documents INTEGER NOT NULL, skipped TEXT NOT NULL,
        gone TEXT NOT NULL, reader INTEGER NOT NULL, digest INTEGER NOT NULL)""",
    """CREATE TABLE sources (
        path TEXT PRIMARY KEY, include TEXT NOT NULL, exclude TEXT NOT NULL,
        skipped TEXT NOT NULL) WITHOUT ROWID""",
    # In both of these, folded is NULL where folding changes nothing.
    "CREATE TABLE terms (stem TEXT PRIMARY KEY, term INTEGER NOT NULL, folded TEXT) WITHOUT ROWID",
    """CREATE TABLE words (
        word TEXT PRIMARY KEY, term INTEGER NOT NULL, occurrences INTEGER NOT NULL, folded TEXT
    ) WITHOUT ROWID""",
    # Occurrences in pending documents, yet to be added to words. There they would each cost a page.
    "CREATE TABLE pending_words (word TEXT NOT NULL, occurrences INTEGER NOT NULL)",
    "CREATE INDEX terms_by_folded ON terms (folded) WHERE folded IS NOT NULL",
    "CREATE INDEX words_by_folded ON words (folded) WHERE folded IS NOT NULL",
    WORDS_BY_TERM,
)
