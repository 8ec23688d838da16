"""The surface that Python programs see.

Of a parameter, ``limit`` says that it can be given by name, ``limit@1`` gives its position,
``limit=10`` its default, and ``mode:lsi`` one of its choices.
"""

import dataclasses
import importlib
import inspect
from typing import Literal, get_args, get_origin, get_type_hints

import numpy as np

import lsi
from lsi.sklearn import IncrementalTruncatedSVD
from tests.released.surface import REQUIRES
from tests.support import SAMPLE, topical

MODULES = ["lsi", "lsi.errors", "lsi.svd", "lsi.svd.distributed", "lsi.sklearn", "lsi.server"]
PROTOCOLS = ["__len__", "__contains__", "__iter__", "__getitem__", "__enter__", "__exit__"]


def observe(folder):
    surface = {}
    for name in MODULES:
        exports = exports_of(importlib.import_module(name))
        surface[name] = list(exports)
        for export, value in exports.items():
            surface |= describe(f"{name}.{export}", value)
    surface["lsi"] += ["__version__"] if hasattr(lsi, "__version__") else []
    return surface | instances(folder) | {"lsi.Report steps": report_steps()}


def exports_of(module):
    """What ``__all__`` lists, or else the classes that the module defines."""
    if hasattr(module, "__all__"):
        return {name: getattr(module, name) for name in module.__all__}
    return {
        name: value
        for name, value in inspect.getmembers(module, inspect.isclass)
        if is_public(name) and value.__module__.startswith(module.__name__)
    }


def describe(name, value):
    if inspect.isclass(value):
        return describe_class(name, value)
    if callable(value):
        return {f"{name}()": parameters(value)}
    return {name: [str(item) for item in value]}


def describe_class(name, cls):
    # What a class inherits from another library changes with that library, so only the base counts.
    package = cls.__module__.partition(".")[0]
    own_classes = [base for base in cls.__mro__ if base.__module__.partition(".")[0] == package]
    bases = [base.__name__ for own in own_classes for base in own.__bases__ if base is not object]
    members = dict.fromkeys(member for own in own_classes for member in vars(own))

    facts = [f"is a {base}" for base in bases if is_public(base)]
    facts += [protocol for protocol in PROTOCOLS if protocol in members]
    fields = []
    if dataclasses.is_dataclass(cls):
        fields = [field.name for field in dataclasses.fields(cls)]
        facts.append("is a dataclass")
    elif issubclass(cls, tuple):
        fields = cls._fields
        facts.append(f"unpacks into {len(fields)}")  # One more would break `a, b = value`.

    surface = {name: facts}
    if "__init__" in members or "__new__" in members:
        surface[f"{name}()"] = parameters(cls)
    for member in filter(is_public, dict.fromkeys([*fields, *members])):
        if member in fields or not callable(getattr(cls, member)):
            facts.append(f".{member}")
        else:
            facts.append(f".{member}()")
            surface[f"{name}.{member}()"] = parameters(getattr(cls, member))
    return surface


def parameters(function):
    facts = []
    declared = inspect.signature(function).parameters.values()
    listed = [each for each in declared if each.name != "self"]
    for position, parameter in enumerate(listed):
        name, kind = parameter.name, parameter.kind
        if not is_public(name):
            continue
        if kind is parameter.VAR_POSITIONAL:
            facts.append(f"*@{position}")
            continue
        if kind is parameter.VAR_KEYWORD:
            facts += option_keys(parameter.annotation)
            continue
        if kind is not parameter.POSITIONAL_ONLY:
            facts.append(name)
        if kind is not parameter.KEYWORD_ONLY:
            facts.append(f"{name}@{position}")
        if parameter.default is parameter.empty:
            facts.append(REQUIRES + name)
        else:
            facts.append(f"{name}={parameter.default!r}")
        facts += choices(name, parameter.annotation)
    return facts


def option_keys(annotation):
    """The keys of ``**options: Unpack[SomeTypedDict]``."""
    facts = []
    for options in get_args(annotation):
        for key, key_annotation in get_type_hints(options).items():
            facts += [key, *choices(key, key_annotation)]
            if key in options.__required_keys__:
                facts.append(REQUIRES + key)
    return facts


def choices(name, annotation):
    if get_origin(annotation) is Literal:
        return [f"{name}:{choice}" for choice in get_args(annotation)]
    return [fact for part in get_args(annotation) for fact in choices(name, part)]


def instances(folder):
    """What only a live object shows."""
    (empty := folder / "empty.txt").touch()
    index = lsi.Index()
    info = index.info()
    settings = ["max_rank", "method", "weighting", "stemmer", "language"]
    [skipped] = index.add_files([SAMPLE / "docs.jsonl", empty]).skipped
    fitted = IncrementalTruncatedSVD().fit(np.diag([3.0, 2.0, 1.0]))
    return {
        "lsi.Index default settings": [f"{name}={getattr(info, name)!r}" for name in settings],
        "lsi.Hits instance": attributes(vars(index.search("lens"))),
        "lsi.Report skipped item": attributes(dataclasses.asdict(skipped)),
        "lsi.sklearn.IncrementalTruncatedSVD fitted": attributes(vars(fitted)),
    }


def report_steps():
    """The steps of writes that between them call for every kind of work."""
    small = lsi.Index(rank=4)
    steps = small.add(topical(40, topics=3)).steps
    steps += small.add(topical(200, seed=1, prefix="new")).steps
    steps += small.remove(small.ids()[:100]).steps
    large = lsi.Index(rank=2)  # Only a large index lets a change wait.
    steps += large.add(topical(10_100, topics=2, length=3)).steps
    steps += large.add(topical(1, topics=2, prefix="new")).steps
    return sorted(set(steps))


def attributes(names):
    return [f".{name}" for name in names if is_public(name)]


def is_public(name):
    return not name.startswith("_")
