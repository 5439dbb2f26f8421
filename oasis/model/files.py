"""A model's folder: `model.json`, `arrays.npz`, `lexicon.json` and the card. `docs/training.md` has the format."""

import hashlib
import io
import json
import logging
import os
import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from oasis._support.attachments import Attachment
from oasis._support.files import bundled
from oasis._support.outputs import check_folder, readable_folder, write_folder
from oasis.errors import ModelError, UsageError
from oasis.language.pronunciation import Lexicon
from oasis.model.catalogue.storage import restored, stored
from oasis.model.migration import migrated

_log = logging.getLogger(__name__)

# A release that stores a new field raises this, so that earlier ones ask for an upgrade instead of reporting damage.
# The field's default must describe the models that lack it.
FORMAT_VERSION = 3
_DESCRIPTION, _ARRAYS, _CARD = "model.json", "arrays.npz", "README.md"
_REQUIRED = ("system", "units", "segmentation", "fusion", "front_end")
STORED = (  # the fields of `Model` that `model.json` holds
    "system",
    "units",
    "search",
    "phone_search",
    "segmentation",
    "fusion",
    "front_end",
    "topology",
    "phone_ngram",
    "calibration",
    "speakers",
    "preselection",
    "sentence_fusion",
    "toneless",
    "second_pass",
)


def read_fields(folder: Path) -> dict[str, Any]:
    """The arguments of `Model`. One that the files lack is left to its default."""
    description = json.loads((folder / _DESCRIPTION).read_bytes())
    if not isinstance(version := description["format"], int):
        raise UsageError(f"damaged: the format must be a whole number, not {version!r}")
    if version > FORMAT_VERSION:
        raise ModelError(f"{folder}: format {version} needs a newer OASIS; this one reads up to {FORMAT_VERSION}")
    if missing := [name for name in ("arrays_sha256", *_REQUIRED) if name not in description]:
        raise UsageError(f"damaged: it has no {missing[0]!r}")
    description = migrated(description)
    packed = Attachment(description["arrays_sha256"], folder / _ARRAYS).read()
    large = {at: Attachment(sum_, folder / _file_of(at)) for at, sum_ in description.get("bytes_sha256", {}).items()}
    if not is_bundled(folder):  # it may be saved over or deleted while the model is in use
        large = {at: replace(each, source=each.read()) for at, each in large.items()}
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        both = ChainMap(large, arrays)
        parts = {name: restored(description[name], both, name) for name in STORED if name in description}
    card = (folder / _CARD).read_text("utf-8", "replace") if (folder / _CARD).exists() else ""
    return {**parts, "lexicon": Lexicon.load(folder), "card": card}


def is_bundled(folder: Path) -> bool:
    return folder.parent == bundled("models")


def _file_of(place: str) -> str:
    """An attachment's, which stays the same when the model is tuned."""
    return re.sub(r"\W", "-", place) + ".bin"


def write_fields(folder: Path, parts: Mapping[str, Any], lexicon: Lexicon, card: str) -> None:
    """Stopped at any point, it leaves the old model or the new."""
    import tempfile

    arrays: dict[str, np.ndarray | Attachment] = {}
    described = {name: stored(part, arrays, name) for name, part in parts.items()}
    large = {place: content for place, content in arrays.items() if isinstance(content, Attachment)}
    packed = io.BytesIO()
    np.savez(packed, **{place: array for place, array in arrays.items() if place not in large})  # type: ignore[arg-type]
    checksum = hashlib.sha256(packed.getvalue()).hexdigest()
    checksums = {place: content.checksum for place, content in large.items()}
    description = {"format": FORMAT_VERSION, "arrays_sha256": checksum, "bytes_sha256": checksums, **described}
    files = {
        _DESCRIPTION: (json.dumps(description, indent=1, ensure_ascii=False) + "\n").encode(),
        _ARRAYS: packed.getvalue(),
        _CARD: card.encode(),
        **{_file_of(place): content.read() for place, content in large.items()},
    }
    with tempfile.TemporaryDirectory() as scratch:
        lexicon.save(scratch)
        files |= {path.name: path.read_bytes() for path in Path(scratch).iterdir()}
    _refuse_foreign(folder, [name for name in files if os.path.lexists(folder / name)])
    write_folder(folder, files)


@contextmanager
def reporting_damage(folder: Path) -> Iterator[None]:
    """Turns whatever a bad model raises into a `ModelError` that names its file."""
    try:
        yield
    except OSError as cause:
        raise ModelError(f"{cause.filename or folder}: {cause.strerror or cause}") from cause
    except UsageError as cause:
        raise ModelError(f"{folder / _DESCRIPTION}: {cause}") from cause
    except json.JSONDecodeError as cause:
        raise ModelError(f"{folder / _DESCRIPTION}:{cause.lineno}: damaged: {cause.msg}") from cause
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as cause:
        raise ModelError(f"{folder / _DESCRIPTION}: damaged: {type(cause).__name__}: {cause}") from cause


def check_destination(folder: Path, besides: Path | None = None) -> None:
    """Before long work: refuse all but a new folder, an empty one or a model's. besides: the caller's own folder."""
    check_folder(folder)
    others = [
        path for path in folder.glob("[!.]*") if not (besides and besides.resolve().is_relative_to(path.resolve()))
    ]
    _refuse_foreign(folder, sorted(path.name for path in others))


def _refuse_foreign(folder: Path, names: list[str]) -> None:
    """names: files in it that only a model's folder may hold."""
    path = readable_folder(folder) / _DESCRIPTION
    try:
        is_model = path.is_file() and {"format", "arrays_sha256"} <= json.loads(path.read_bytes()).keys()
    except (OSError, ValueError, AttributeError, RecursionError):
        is_model = False
    if names and not is_model:
        holds = f"a {_DESCRIPTION} that is not OASIS's" if _DESCRIPTION in names else f"{names[0]} but no model"
        raise UsageError(f"{folder}: holds {holds}; choose a new or empty folder")


def find_folder(name: str | os.PathLike[str]) -> Path:
    """A folder that holds a model wins over a bundled model of the same name."""
    shipped = {path.parent.name: path.parent for path in sorted(bundled("models").glob(f"*/{_DESCRIPTION}"))}
    if ((folder := readable_folder(Path(name))) / _DESCRIPTION).exists():
        if folder != Path(name):
            _log.warning("%s: saving was interrupted, so the model is read from %s until the next save", name, folder)
        return folder
    if os.fspath(name) in shipped:
        return shipped[os.fspath(name)]
    if Path(name).is_dir():
        raise ModelError(f"{name}: not a model; it has no {_DESCRIPTION}")
    raise ModelError(f"{name}: no such model folder. The bundled models are {', '.join(shipped)}")
