"""A model's folder: `model.json`, `arrays.npz`, `lexicon.json` and the card. `docs/architecture.md` has the format."""

import hashlib
import io
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from oasis._support.files import bundled, replacing
from oasis.errors import ModelError, UsageError
from oasis.language.pronunciation import Lexicon
from oasis.model.catalogue.storage import restored, stored

# A release that stores a new field raises this, so that earlier ones ask for an upgrade instead of reporting damage.
# The field's default must describe the models that lack it.
FORMAT_VERSION = 2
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
    packed = (folder / _ARRAYS).read_bytes()
    if hashlib.sha256(packed).hexdigest() != description["arrays_sha256"]:
        raise ModelError(f"{folder / _ARRAYS}: damaged, or from another model")
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        parts = {name: restored(description[name], arrays, name) for name in STORED if name in description}
    card = (folder / _CARD).read_text("utf-8", "replace") if (folder / _CARD).exists() else ""
    return {**parts, "lexicon": Lexicon.load(folder), "card": card}


def write_fields(folder: Path, parts: Mapping[str, Any], lexicon: Lexicon, card: str) -> None:
    """A model that is there stays whole until all four new files are."""
    import tempfile

    check_destination(folder)
    arrays: dict[str, np.ndarray] = {}
    described = {name: stored(part, arrays, name) for name, part in parts.items()}
    packed = io.BytesIO()
    np.savez(packed, **arrays)  # type: ignore[arg-type]
    checksum = hashlib.sha256(packed.getvalue()).hexdigest()
    description = {"format": FORMAT_VERSION, "arrays_sha256": checksum, **described}
    files = {
        _DESCRIPTION: (json.dumps(description, indent=1, ensure_ascii=False) + "\n").encode(),
        _ARRAYS: packed.getvalue(),
        _CARD: card.encode(),
    }
    with tempfile.TemporaryDirectory() as scratch:
        lexicon.save(scratch)
        files |= {path.name: path.read_bytes() for path in Path(scratch).iterdir()}
    with ExitStack() as staged:
        for name, content in files.items():
            staged.enter_context(replacing(folder / name)).write_bytes(content)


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


def check_destination(folder: Path) -> None:
    """Refuse a place where saving a model would overwrite something else."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder}: is a file, but a model is a folder")
    taken = [name for name in (_CARD, _ARRAYS) if (folder / name).exists()]
    if taken and not (folder / _DESCRIPTION).exists():
        raise UsageError(f"{folder}: holds a {taken[0]} but no model; choose another folder")


def find_folder(name: str | os.PathLike[str]) -> Path:
    """A folder that holds a model wins over a bundled model of the same name."""
    shipped = {path.parent.name: path.parent for path in sorted(bundled("models").glob(f"*/{_DESCRIPTION}"))}
    if (Path(name) / _DESCRIPTION).exists():
        return Path(name)
    if os.fspath(name) in shipped:
        return shipped[os.fspath(name)]
    if Path(name).is_dir():
        raise ModelError(f"{name}: not a model; it has no {_DESCRIPTION}")
    raise ModelError(f"{name}: no such model folder. The bundled models are {', '.join(shipped)}")
