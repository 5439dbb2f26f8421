"""Parts as JSON and plain arrays. Any dataclass of numbers, text, arrays, containers and other parts can be stored."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from oasis._support.attachments import Attachment
from oasis.errors import UsageError
from oasis.model.catalogue.names import build, find


def stored(value: Any, arrays: dict[str, np.ndarray | Attachment], place: str) -> Any:
    """The JSON for a value. Its arrays and attachments are added to `arrays`, under their places."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else {"number": str(value)}
    if isinstance(value, np.generic):
        return stored(value.item(), arrays, place)
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufU":
        arrays[place] = _smallest(value)
        return {"array": place, "type": value.dtype.str}
    if isinstance(value, Attachment):
        arrays[place] = value
        return {"bytes": place}
    if isinstance(value, list | tuple):
        return [stored(item, arrays, f"{place}/{index}") for index, item in enumerate(value)]
    if isinstance(value, Mapping):
        if others := [key for key in value if not isinstance(key, str)]:
            raise UsageError(f"{place}: a dictionary can be saved only if its keys are text, not {others[0]!r:.40}")
        return {"items": {key: stored(item, arrays, f"{place}/{key}") for key, item in value.items()}}
    name = type(value).__name__
    if not dataclasses.is_dataclass(value) or isinstance(value, type):
        raise UsageError(f"{place}: a {name} cannot be saved; a part must be a dataclass of numbers, text and arrays")
    if not _is_known(type(value)):
        raise UsageError(f"{place}: {name} cannot be saved until it is marked with @oasis.plugin")
    fields = [field.name for field in dataclasses.fields(value) if field.init]
    return {
        "part": name,
        "with": {field: stored(getattr(value, field), arrays, f"{place}/{field}") for field in fields},
    }


def restored(value: Any, arrays: Mapping[str, Any], place: str) -> Any:
    """The reverse of `stored`. Lists come back as tuples, and a part's missing fields take their defaults."""
    if isinstance(value, list):
        return tuple(restored(item, arrays, f"{place}/{index}") for index, item in enumerate(value))
    if not isinstance(value, dict):
        return value
    if "number" in value:
        return float(value["number"])
    if "array" in value:
        return _widened(arrays[value["array"]], np.dtype(value["type"]))
    if "bytes" in value:
        return arrays[value["bytes"]]
    if "items" in value:
        return {key: restored(item, arrays, f"{place}/{key}") for key, item in value["items"].items()}
    if not (isinstance(value.get("part"), str) and isinstance(value.get("with"), dict)):
        raise UsageError(f'damaged at {place}: a part needs a name in "part" and its fields in "with"')
    kind = find(value["part"])
    fields = {field: restored(item, arrays, f"{place}/{field}") for field, item in value["with"].items()}
    try:
        return build(kind, **fields)
    except TypeError as cause:
        raise UsageError(f"damaged at {place}: {cause}") from cause


def _is_known(kind: type) -> bool:
    try:
        return find(kind.__name__) is kind
    except UsageError:
        return False


def _smallest(array: np.ndarray) -> np.ndarray:
    """Half precision, where the recipe has rounded the weights so that nothing is lost."""
    if array.dtype.kind != "f":
        return array
    with np.errstate(over="ignore"):
        half = array.astype(np.float16)
    return half if np.array_equal(half, array) else array


def _widened(array: np.ndarray, kind: np.dtype) -> np.ndarray:
    """NumPy converts half precision slowly, so a large array is looked up instead."""
    if (array.dtype, kind) == (np.float16, np.float32) and array.size > 10_000:
        return _all_halves().take(array.view(np.uint16))
    return array.astype(kind)


@functools.cache
def _all_halves() -> np.ndarray:
    with np.errstate(invalid="ignore"):  # Arm reports the NaNs among them
        return np.arange(1 << 16, dtype=np.uint16).view(np.float16).astype(np.float32)
