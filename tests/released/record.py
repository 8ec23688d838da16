"""Record a release's public surface, as tests/released/COMMIT.txt. A record never changes.

From the project's root, with a checkout of the release in RELEASE:

    PYTHONPATH=RELEASE:. python tests/released/record.py COMMIT

First add the release's new modules, JSON commands and routes to the tables in library.py,
commands.py and routes.py.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import lsi
from tests.released import commands, library, routes, surface


def observe():
    """The surface of whichever ``lsi`` is imported."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        return library.observe(folder) | commands.observe(folder) | routes.observe()


def main(commit):
    path = Path(__file__).with_name(f"{commit}.txt")
    if path.exists():
        sys.exit(f"{path} exists, and a record never changes: name a new release")
    surface.write(path, observe())
    print(f"Recorded {Path(lsi.__file__).parent} in {path}")


if __name__ == "__main__":
    main(*sys.argv[1:])
