"""A public surface: its file, and what breaks the programs that were written against it.

A surface maps each subject, such as a function or a flag, to facts about it. A later version must
keep every fact and may add more. A fact that starts with "requires" works the other way round: it
may go, but an old subject may not gain one.
"""

REQUIRES = "requires "


def breaks(released, present):
    """Each change from ``released`` to ``present`` that could break a program, in words."""
    found = []
    for subject, old_facts in released.items():
        if subject not in present:
            found.append(f"{subject} has gone")
            continue
        new_facts = present[subject]
        for fact in old_facts:
            if fact not in new_facts and not fact.startswith(REQUIRES):
                found.append(f"{subject} has lost: {fact}")
        for fact in new_facts:
            if fact not in old_facts and fact.startswith(REQUIRES):
                found.append(f"{subject} now {fact}")
    return found


def write(path, surface):
    lines = [f"{subject}: {'; '.join(facts)}".rstrip() for subject, facts in surface.items()]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def read(path):
    surface = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        subject, _, facts = line.partition(":")
        surface[subject] = facts.strip().split("; ") if facts else []
    return surface


def json_keys(value, prefix=""):
    """The path of every key in a JSON value, such as ``hits[].id``."""
    paths = []
    if isinstance(value, list):
        for item in value:
            paths += json_keys(item, f"{prefix}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            path = f"{prefix}.{key}" if prefix else key
            paths.append(path)
            # The keys within these are the user's fields and the ranking's signals.
            if key not in ("metadata", "explanation"):
                paths += json_keys(item, path)
    return list(dict.fromkeys(paths))
