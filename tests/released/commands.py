"""The surface that shell scripts see: commands, flags, and the keys of ``--json``."""

import io
import json
import os
import shutil
import sys
from contextlib import chdir, redirect_stdout
from unittest import mock

import typer

from lsi.cli import main
from tests.released.surface import REQUIRES, json_keys
from tests.support import SAMPLE

# Each subject's arguments. They run in this order, on one index.
JSON_RUNS = {
    "index": "docs.jsonl empty.txt --rank 6",
    "query": "cloudy lens --explain",
    "query --queries": "one-query.tsv",
    "similar": "eye-2",
    "terms": "lens",
    "topics": "",
    "info": "",
    "check": "",
    "eval --queries": "queries.tsv --qrels qrels.txt",
    "eval": "scifact --rank 4 --grow 2",
    "remove": "eye-1",
    "rebuild": "",
}


def observe(folder):
    return describe("lsi", root_command()) | json_outputs(folder)


def root_command():
    """The command that the console entry runs, wherever it is defined."""
    with mock.patch.object(typer.Typer, "__call__", autospec=True) as call:
        main()
    return typer.main.get_command(call.call_args.args[0])


def describe(name, command, parent=None):
    context = command.context_class(command, parent, **command.context_settings)
    facts = []
    surface = {f"$ {name}": facts}
    position = 0
    for parameter in command.get_params(context):
        if parameter.param_type_name == "argument":
            label = f"argument {position}"
            position += 1
            facts += [label, f"{label} repeats"] if parameter.nargs == -1 else [label]
        else:
            label = max(parameter.opts, key=len)
            # Every spelling is a subject, so that a longer one can be added beside it.
            for spelling in parameter.opts:
                if spelling.startswith("--"):
                    surface[f"$ {name} {spelling}"] = option_facts(spelling, parameter)
        if parameter.required:
            facts.append(REQUIRES + label)
    for subname, subcommand in getattr(command, "commands", {}).items():
        surface |= describe(f"{name} {subname}", subcommand, context)
    return surface


def option_facts(spelling, option):
    facts = ["switch" if option.is_flag else "takes a value"]
    facts += [f"also {other}" for other in option.opts if other != spelling]
    facts += [f"off with {other}" for other in option.secondary_opts]
    if option.multiple:
        facts.append("repeats")
    if option.default is not None:
        facts.append(f"default {option.default}")
    variables = [option.envvar] if isinstance(option.envvar, str) else option.envvar or []
    facts += [f"${variable}" for variable in variables]
    facts += [f"choice {choice}" for choice in getattr(option.type, "choices", [])]
    return facts


def json_outputs(folder):
    write_inputs(folder)
    environment = {"LSI_INDEX": str(folder / "index"), "LSI_CORPORA": str(folder)}
    surface = {}
    with chdir(folder), mock.patch.dict(os.environ, environment):
        for subject, arguments in JSON_RUNS.items():
            printed = run(*subject.split(), *arguments.split(), "--json")
            if printed:
                surface[f"JSON of lsi {subject}"] = json_keys(json.loads(printed))
    return surface


def write_inputs(folder):
    shutil.copytree(SAMPLE, folder, dirs_exist_ok=True)
    (folder / "empty.txt").touch()
    (folder / "one-query.tsv").write_text("1\tcloudy lens\n")

    # The sample stands in for a named collection. This is one that has no download.
    collection = folder / "scifact"
    (collection / "qrels").mkdir(parents=True)
    shutil.copy(SAMPLE / "docs.jsonl", collection / "corpus.jsonl")
    (collection / "queries.jsonl").write_text('{"_id": "1", "text": "cloudy lens"}\n')
    (collection / "qrels/test.tsv").write_text("query-id\tcorpus-id\tscore\n1\teye-2\t1\n")


def run(*arguments):
    """What the command prints, or None if it fails."""
    with mock.patch.object(sys, "argv", ["lsi", *arguments]), redirect_stdout(io.StringIO()) as out:
        try:
            main()
        except SystemExit as exit:
            if exit.code:
                return None
    return out.getvalue()
