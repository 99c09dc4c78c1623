"""What a program can rely on, read from the code through its public names alone, so that it runs on any release.

An offer is a line that a later release must still give. A demand is a line that it may drop, but not add to anything
that was there before.
"""

import dataclasses
import enum
import inspect
import json
import re
from importlib import import_module
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

import typer
from pydantic import BaseModel

PACKAGES = ("onboard", "onboard.waves", "drivers")
DEMANDS = " demands "
_HIDDEN = re.compile("_|self$|cls$")


def _signature(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if not _HIDDEN.match(p.name)]
    for place, parameter in enumerate(parameters):
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{name} takes {parameter.name} by name"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} in place {place}"
        if parameter.default is parameter.empty:
            yield f"{name}{DEMANDS}{parameter.name}"
        else:
            yield f"{name} defaults to {parameter.name}={parameter.default!r}"


def _class(name, kind):
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{member.name} is {member.value!r}" for member in kind)
        return
    if issubclass(kind, Exception):
        yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:-2])
        return
    if not issubclass(kind, BaseModel):
        yield from _signature(name, kind)
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in sorted({*vars(kind), *fields}):
        if not member.startswith(("_", "model_")):
            yield f"{name}.{member}"
            if inspect.isroutine(method := getattr(kind, member, None)) and callable(method):
                yield from _signature(f"{name}.{member}", method)


def python_names():
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            yield (full := f"{package.__name__}.{name}")
            value = getattr(package, name)
            yield from _class(full, value) if inspect.isclass(value) else _signature(full, value)


def commands():
    for name, command in typer.main.get_command(import_module("onboard.cli").app).commands.items():
        yield f"seastate {name}"
        hints = inspect.get_annotations(inspect.unwrap(command.callback))
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"seastate {name} {flag}"
                if parameter.required:
                    yield f"seastate {name}{DEMANDS}{flag}"
                elif parameter.default is not None:
                    yield f"seastate {name} {flag} defaults to {parameter.default}"
                yield from _values(f"seastate {name} {flag}", hints[parameter.name], settings=False)


def _values(name, annotation, settings):
    origin, inner = get_origin(annotation), [part for part in get_args(annotation) if part is not Ellipsis]
    if origin is Literal:
        yield from (f"{name} may be {json.dumps(value)}" for value in inner)
    elif origin in (Union, UnionType, Annotated):
        for part in inner[:1] if origin is Annotated else inner:
            yield from _values(name, part, settings)
    elif origin in (tuple, list, dict):
        for part in inner[origin is dict :]:
            yield from _values(f"{name}[]", part, settings)
    elif issubclass(annotation, BaseModel):
        yield from _model(name, annotation, settings)
    elif issubclass(annotation, enum.Enum):
        yield from (f"{name} may be {json.dumps(member.value)}" for member in annotation)
    elif annotation is not NoneType:
        yield f"{name} may be a {annotation.__name__}"


def _model(name, model, settings):
    yield name
    for key, field in model.model_fields.items():
        yield (full := f"{name}.{field.alias or key}")
        yield from _values(full, field.annotation, settings)
        if field.is_required():
            yield f"{name}{DEMANDS}{key}"
        elif settings and isinstance(field.default, str | int | float):
            yield f"{full} defaults to {json.dumps(field.default)}"
        for limit in field.metadata if settings else ():
            yield from (f"{full} limit {s} {getattr(limit, s)}" for s in ("ge", "gt", "le", "lt") if hasattr(limit, s))


def configuration_and_messages():
    onboard = import_module("onboard")
    yield from _model("config", onboard.Config, settings=True)
    yield from _model("report", onboard.Report, settings=False)
    yield from _values("motion", get_type_hints(onboard.Monitor.live)["return"], settings=False)


def surface():
    return sorted({*python_names(), *commands(), *configuration_and_messages()})


def _limits(lines):
    parts = (line.split() for line in lines if " limit " in line)
    return {(name, side[0]): float(value) * (1 if side[0] == "g" else -1) for name, _, side, value in parts}


def broken(released, present):
    """The offers that are gone, and the demands and limits that are new or tighter."""
    released, present = set(released), set(present)
    gone = [f"gone: {line}" for line in released - present if DEMANDS not in line and " limit " not in line]
    new = [f"new: {line}" for line in present - released if DEMANDS in line and line.split(DEMANDS)[0] in released]
    before = _limits(released)
    tighter = [
        f"tighter: {name}"
        for (name, side), value in _limits(present).items()
        if name in released and value > before.get((name, side), -float("inf"))
    ]
    return sorted(gone + new + tighter)


def key_paths(value, path=""):
    """Every key of a JSON value, as "sensors[].name"."""
    if isinstance(value, dict):
        return {p for key, inner in value.items() for p in (f"{path}.{key}", *key_paths(inner, f"{path}.{key}"))}
    return {p for inner in value for p in key_paths(inner, f"{path}[]")} if isinstance(value, list) else set()
