"""Print the lowest version that pyproject.toml allows of each package, as constraints for pip.

Given the names of extras, print only theirs.
"""

import sys
import tomllib
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from packaging.requirements import Requirement


def lowest_versions(pyproject: Path, extras: Sequence[str] = ()) -> list[str]:
    project = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]
    optional = project["optional-dependencies"]
    if extras:
        declared = chain(*(optional[extra] for extra in extras))
    else:
        declared = chain(project["dependencies"], *optional.values())
    return [
        f"{requirement.name}=={bound.version}"
        for requirement in map(Requirement, declared)
        for bound in requirement.specifier
        if bound.operator == ">="
    ]


if __name__ == "__main__":
    pyproject = Path(__file__).parent.parent / "pyproject.toml"
    print(*lowest_versions(pyproject, sys.argv[1:]), sep="\n")
