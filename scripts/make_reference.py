#!/usr/bin/env python3
"""Write docs/commands.md and docs/api.md from the code. A test fails when they are stale."""

import ast
import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

import typer

from lsi.cli import app

DOCS = Path(__file__).parent.parent / "docs"
MODULES = (
    *("lsi", "lsi.errors", "lsi.server", "lsi.mcp", "lsi.langchain", "lsi.pyterrier"),
    *("lsi.svd", "lsi.svd.distributed", "lsi.sklearn"),
)
NOTICE = "<!-- Written by scripts/make_reference.py. Change the code, and run that. -->"
WIDTH = 100


def pages() -> dict[Path, str]:
    written = {"commands.md": commands(), "api.md": api()}
    return {DOCS / name: "\n\n".join([NOTICE, *blocks]) + "\n" for name, blocks in written.items()}


def commands() -> Iterator[str]:
    all_commands = typer.main.get_command(app).commands
    yield "# Commands"
    yield (
        "The exit status is 0 on success, 1 on failure and 2 on wrong usage. Results go to\n"
        "standard output, and notes to standard error. `lsi --version` prints the version."
    )
    yield table(
        ("Command", "What it does"),
        [(f"[`{name}`](#lsi-{name})", summary(each.help)) for name, each in all_commands.items()],
    )
    for name, command in all_commands.items():
        yield f"## lsi {name}"
        yield inspect.cleandoc(command.help)
        rows = [(f"`{spelling(each)}`", meaning(each)) for each in command.params]
        yield table(("Argument", "Meaning"), rows)


def spelling(parameter) -> str:
    if parameter.param_type_name == "argument":
        return parameter.metavar or parameter.name.upper()
    flags = ", ".join([*sorted(parameter.opts, key=len), *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {parameter.metavar or 'CHOICE'}"


def meaning(parameter) -> str:
    sentences = [parameter.help or ""]
    if choices := getattr(parameter.type, "choices", None):
        sentences.append(f"One of {', '.join(f'`{choice}`' for choice in choices)}.")
    if parameter.default is not None and parameter.default is not False:
        sentences.append(f"Default: `{parameter.default}`.")
    if parameter.envvar:
        sentences.append(f"Or set `${parameter.envvar}`.")
    return " ".join(sentences).strip()


def api() -> Iterator[str]:
    yield "# The Python API"
    yield "These names are the public ones. [Using lsi from Python](python.md) has examples."
    for module_name in MODULES:
        module = importlib.import_module(module_name)
        yield f"## {module_name}"
        yield prose(module.__doc__)
        for name in public_names(module):
            value = getattr(module, name)
            yield f"### {module_name}.{name}"
            if inspect.isclass(value) or inspect.isfunction(value):
                [node] = ast.parse(textwrap.dedent(inspect.getsource(value))).body
                yield from of_class(node) if inspect.isclass(value) else of_function(node)
            else:
                yield f"`{value!r}`"


def public_names(module) -> list[str]:
    """Without ``__all__``, the classes that it defines."""
    classes = (each for each in vars(module).values() if inspect.isclass(each))
    own = [each.__name__ for each in classes if each.__module__ == module.__name__]
    return getattr(module, "__all__", [name for name in own if not name.startswith("_")])


def of_class(node: ast.ClassDef) -> Iterator[str]:
    bases = f"({', '.join(map(ast.unparse, node.bases))})" if node.bases else ""
    fields = [field(each) for each in node.body if isinstance(each, ast.AnnAssign)]
    lines = [f"class {node.name}{bases}", *(f"    {f}" for f in fields if not f.startswith("_"))]
    yield code("\n".join(lines))
    yield from docstring(node)
    for method in node.body:
        if isinstance(method, ast.FunctionDef) and re.match(r"[a-zA-Z]|__init__", method.name):
            yield f"#### {node.name}" + ("()" if method.name == "__init__" else f".{method.name}")
            yield from of_function(method)


def field(node: ast.AnnAssign) -> str:
    declared = f"{ast.unparse(node.target)}: {ast.unparse(node.annotation)}"
    is_plain = isinstance(node.value, ast.Constant | ast.Tuple)
    return f"{declared} = {ast.unparse(node.value)}" if is_plain else declared


def of_function(node: ast.FunctionDef) -> Iterator[str]:
    marks = [f"@{name}" for name in map(ast.unparse, node.decorator_list)]
    marks = [mark for mark in marks if mark in ("@classmethod", "@property")]
    arguments = re.sub(r"^(self|cls)(, )?", "", ast.unparse(node.args))
    arguments = re.sub(r"(?<=[\w\]'])=", " = ", arguments)
    signature = f"{node.name}({arguments}) -> {ast.unparse(node.returns)}"
    # A line breaks only between two arguments.
    unbroken = re.sub(r" (?!\w+: )", "\0", signature).replace("\0*,", " *,")
    lines = textwrap.wrap(unbroken, WIDTH, subsequent_indent="    ", break_long_words=False)
    yield code("\n".join([*marks, *lines]).replace("\0", " "))
    yield from docstring(node)


def docstring(node: ast.ClassDef | ast.FunctionDef) -> Iterator[str]:
    if text := ast.get_docstring(node):
        yield prose(text)


def prose(text: str) -> str:
    return inspect.cleandoc(text).replace("``", "`")


def summary(text: str) -> str:
    return inspect.cleandoc(text).partition("\n\n")[0].replace("\n", " ")


def code(text: str) -> str:
    return f"```pyi\n{text}\n```"


def table(header: tuple[str, str], rows: list[tuple[str, str]]) -> str:
    cells = [header, ("---", "---"), *rows]
    return "\n".join("| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in cells)


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
