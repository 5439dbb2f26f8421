"""The names under which parts are stored in models and chosen on the command line, OASIS's own and plug-ins'."""

import dataclasses
import importlib.util
import os
import sys
from pathlib import Path
from typing import Any, TypeVar

from oasis._support.tracebacks import naming_the_line
from oasis.errors import UsageError
from oasis.model.catalogue.shipped import PARTS, import_home

ENTRY_POINTS = "oasis.plugins"

_Class = TypeVar("_Class", bound=type)
_plugins: dict[str, type] = {}
_imported: set[Path] = set()


def plugin(kind: _Class) -> _Class:
    """Let models and commands refer to this class by its name. To be saved, it must be a dataclass."""
    if kind.__name__ in PARTS:
        raise UsageError(f"OASIS has a part called {kind.__name__} already; give the plug-in another name")
    _plugins[kind.__name__] = kind
    return kind


def import_plugins(path: str | os.PathLike[str]) -> None:
    """Run a Python file that the user named, once. A model never does this by itself."""
    file = Path(path).resolve()
    if file in _imported:
        return
    spec = importlib.util.spec_from_file_location(f"oasis_plugins_{len(_imported)}_{file.stem}", file)
    if spec is None or spec.loader is None or not file.is_file():
        raise UsageError(f"{path}: no such Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    if str(file.parent) not in sys.path:  # like a script, it may import the modules beside it
        sys.path.append(str(file.parent))
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        import traceback

        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        raise UsageError(f"{path}:{line}: {type(error).__name__}: {getattr(error, 'msg', error)}") from error
    finally:
        del sys.modules[spec.name]  # a worker process could not import it, so its classes must travel whole
    _imported.add(file)


def find(name: str) -> type:
    if name in PARTS:
        return getattr(import_home(name, PARTS[name]), name)
    if name not in _plugins:
        from importlib.metadata import entry_points

        for entry in entry_points(group=ENTRY_POINTS, name=name):
            try:
                _plugins[name] = entry.load()
            except Exception as error:
                raise UsageError(f"the plug-in {name} ({entry.value}): {type(error).__name__}: {error}") from error
    if name not in _plugins:
        from difflib import get_close_matches

        hint = "".join(f" (did you mean {near}?)" for near in get_close_matches(name, [*PARTS, *_plugins], 1, 0.7))
        advice = "install it or pass --plugin FILE, where its class is marked with @oasis.plugin"
        raise UsageError(f"there is no part called {name}{hint}. For a plug-in, {advice}")
    return _plugins[name]


def build(kind: type, *arguments: Any, **fields: Any) -> Any:
    """Make a part from a user's values. Raises TypeError where a field that is a number gets something else."""
    declared = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    try:
        with naming_the_line(kind.__name__):
            part = kind(*arguments, **fields)
    except TypeError:
        for field in declared:  # the part's own checks may have tripped over a value, without naming it
            if field.name in fields:
                _check_number(field, fields[field.name])
        raise
    for field in declared:
        _check_number(field, getattr(part, field.name))
    return part


def _check_number(field: Any, value: Any) -> None:
    allowed = {int: int, float: int | float, bool: bool}.get(field.type)
    if allowed is not None and not (isinstance(value, allowed) and value == value):  # NaN is no number
        raise TypeError(f"{field.name} must be of type {field.type.__name__}, not {value!r}")
