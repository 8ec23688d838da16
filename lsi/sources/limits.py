"""How much is read. Each limit is far above real use, and keeps a bad file from taking the run."""

from lsi.errors import InputError

MB = 1 << 20

# Files of records are streamed, and so may have any size. These are for files parsed whole.
TEXT_SIZE = 256 * MB
CONTAINER_SIZE = 1024 * MB
MESSAGE_SIZE = 256 * MB
HEADER_LENGTH = 1 << 16
LINE_LENGTH = 64 * MB
FRONT_MATTER_LENGTH = 1 << 16

# Text compresses some 4 times and repetitive logs 50 times. Deflate itself stops near 1,000.
EXPANSION = 250
EXPANSION_ALLOWANCE = 32 * MB

# A format that is only guessed has to explain this share of a file's first lines or rows.
GUESS_SHARE = 0.9
GUESS_LINES = 200

NESTING = 100
MESSAGE_NESTING = 20
HTML_NESTING = 5000
FOLDER_DEPTH = 200

# What a native parser may take for one file: so much, and more for each byte or MB that it has.
PARSER_MEMORY, PARSER_MEMORY_PER_BYTE = 1024 * MB, 100
PARSER_SECONDS, PARSER_SECONDS_PER_MB = 30.0, 30.0
# Those seconds are processor time. An answer is awaited this many times as long, by the clock.
PARSER_PATIENCE = 10.0


def parser_memory(size: int) -> int:
    return PARSER_MEMORY + PARSER_MEMORY_PER_BYTE * size


def parser_seconds(size: int) -> float:
    return PARSER_SECONDS + PARSER_SECONDS_PER_MB * size / MB


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise too_large(limit)


def too_large(limit: int) -> InputError:
    return InputError(f"over the limit of {limit // MB} MB for its format: split it")


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > max(EXPANSION_ALLOWANCE, EXPANSION * packed):
        raise InputError(
            f"unpacks to over {EXPANSION} times its size, the limit: check what it holds"
        )


def check_nesting(value: object, room: int = NESTING) -> None:
    if isinstance(value, dict | list):
        if not room:
            raise InputError(f"nested over {NESTING} levels deep, the limit: flatten it")
        for item in value.values() if isinstance(value, dict) else value:
            check_nesting(item, room - 1)
