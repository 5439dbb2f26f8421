"""Changes a recipe's settings from a TOML file."""

import dataclasses
import datetime
import re
import tomllib
import typing
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from types import NoneType, UnionType
from typing import Any

from oasis._support.text import read_text
from oasis.errors import UsageError
from oasis.model.catalogue.calls import make
from oasis.model.catalogue.names import find

FORMAT_VERSION = 1
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def read_settings(path: Path, defaults: Any) -> Any:
    """A key replaces a field. A table changes the fields of a part, text such as "Rasta()" makes one, "none" none."""
    text = read_text(path, UsageError)
    try:
        changes = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        line = re.match(r"line (\d+)", place)
        raise UsageError(f"{path}:{line[1] if line else len(text.splitlines())}: not TOML: {cause}") from error
    if (version := changes.pop("format", FORMAT_VERSION)) != FORMAT_VERSION:
        raise UsageError(
            f"{path}:{_line_of(('format',), text)}: format {version!r}, but this OASIS reads {FORMAT_VERSION}"
        )
    try:
        return _changed(defaults, changes, ())
    except _Fault as fault:
        keys, cause = fault.args
        raise UsageError(f"{path}:{_line_of(keys, text)}: {'.'.join(keys)}: {cause}") from fault


def changed_settings(defaults: Any, changes: Mapping[str, Any]) -> Any:
    """The same from Python, where a value may also be a part or an estimator itself."""
    try:
        return _changed(defaults, changes, ())
    except _Fault as fault:
        keys, cause = fault.args
        raise UsageError(f"{'.'.join(keys)}: {cause}") from fault


class _Fault(Exception):
    """Holds the keys that lead to it, and the cause."""


def _changed(part: Any, changes: Mapping[str, Any], keys: tuple[str, ...]) -> Any:
    hints, names = typing.get_type_hints(type(part)), [field.name for field in dataclasses.fields(part) if field.init]
    for key, value in changes.items():
        name = key.replace("-", "_")
        try:
            if name not in names:
                hint = "".join(f" (did you mean {near}?)" for near in get_close_matches(name, names, 1))
                raise UsageError(f"no such setting{hint}; there are {', '.join(names)}")
            if isinstance(value, dict) and dataclasses.is_dataclass(getattr(part, name)):
                value = _changed(getattr(part, name), value, (*keys, key))
            elif isinstance(value, str | int | float | list | dict | datetime.date | datetime.time):
                value = _converted(value, hints[name])
            part = dataclasses.replace(part, **{name: value})
        except UsageError as error:
            raise _Fault((*keys, key), error) from error
    return part


def _converted(value: Any, hint: Any) -> Any:
    kinds = typing.get_args(hint) if typing.get_origin(hint) in (UnionType, typing.Union) else (hint,)
    if isinstance(value, str) and value.lower() == "none" and (NoneType in kinds or Any in kinds):
        return None
    for kind in (kind for kind in kinds if kind is not NoneType):
        origin, arguments = typing.get_origin(kind), typing.get_args(kind)
        if origin is typing.Literal:
            if value not in arguments:
                raise UsageError(f"must be one of {', '.join(map(str, arguments))}, not {value!r}")
            return value
        if origin is not None and isinstance(value, list):
            return tuple(_converted(item, arguments[0]) for item in value)
        if kind in _KINDS:
            if kind is float and type(value) in (float, int) and abs(value) < 1e300:
                return float(value)
            if kind is not float and type(value) is kind:
                return value
        elif origin is None and isinstance(value, str):
            return _part(value, kind)
    wanted = "a list" if typing.get_origin(kinds[0]) else _KINDS.get(kinds[0], 'a part, such as "Rasta()"')
    raise UsageError(f"must be {wanted}, not {value!r}")


def _part(call: str, kind: Any) -> Any:
    part = make(call, _find_with_estimators)
    if kind is not Any:
        fits = all(hasattr(part, name) for name in vars(kind) if name[0] != "_")
        if not (fits if typing.Protocol in kind.__bases__ else isinstance(part, kind)):
            raise UsageError(f"{call} is no {kind.__name__}")
    return part


def _find_with_estimators(name: str) -> type:
    try:
        return find(name)
    except UsageError:
        from sklearn.utils import all_estimators

        if estimator := dict(all_estimators()).get(name):
            return estimator
        raise


def _line_of(keys: tuple[str, ...], text: str) -> int:
    """tomllib keeps no positions, so look for each key after the one that holds it."""
    at = 0
    for key in keys:
        if found := re.compile(rf"^[^#\n]*?(?<![\w-]){re.escape(key)}[\"']?\s*[=.\]]", re.MULTILINE).search(text, at):
            at = found.start()
    return text.count("\n", 0, at) + 1
