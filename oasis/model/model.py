"""A trained system, in memory and on disk."""

from __future__ import annotations

import hashlib
import io
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

import numpy as np

from oasis._support.files import bundled, replacing
from oasis.errors import ModelError, UsageError
from oasis.features.streaming import RATE, FrontEnd
from oasis.language.phone_loop import PhoneLoop, PhoneNgram
from oasis.language.pronunciation import Lexicon
from oasis.model.calibration import Calibration
from oasis.model.catalogue.storage import restored, stored
from oasis.search import Decoder, LanguageModel, Search
from oasis.search.topology import Topology
from oasis.sources import Fusion, Source
from oasis.sources.tables.builder import Evidence, Tabulator
from oasis.sources.tables.segmentation import Segmentation

FORMAT_VERSION = 1
DEFAULT_MODEL = "en"
_DESCRIPTION, _ARRAYS, _CARD = "model.json", "arrays.npz", "README.md"
_STORED = (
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
)


class FirstPass(Protocol):
    """Narrows a large language down before it is searched."""

    def decoder(self, language: LanguageModel, loop: LanguageModel, topology: Topology | None) -> Decoder:
        """A decoder for `language`, whose first pass searches the phone loop `loop`."""


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """It never changes, so threads may share it. `dataclasses.replace` makes a variant."""

    system: str  # the recipe that made it
    units: tuple[str, ...]  # what words are spelled with; the first is silence
    lexicon: Lexicon
    front_end: FrontEnd
    fusion: Fusion
    segmentation: Segmentation
    search: Search = field(default_factory=Search)  # with a grammar
    phone_search: Search = field(default_factory=Search)  # with a phone loop
    topology: Topology | None = None  # where the sources score states and not whole units
    phone_ngram: PhoneNgram | None = None
    calibration: Calibration = field(default_factory=Calibration)
    card: str = ""  # Markdown: what it was trained on, and how
    preselection: FirstPass | None = None
    speakers: np.ndarray | None = None  # digests of the names of those it was trained on

    def __repr__(self) -> str:
        return f"<Model {self.system}: {len(self.units)} units, sources {', '.join(self.fusion.sources)}>"

    def with_source(self, name: str, source: Source, exponent: float = 1.0) -> Model:
        fusion = Fusion({**self.fusion.sources, name: source}, {**self.fusion.exponents, name: exponent})
        if hasattr(source, "front_end"):
            from oasis.sources.own_front_end import side_by_side

            own = source.front_end
            front_end, sources, grid = side_by_side(self.front_end, fusion.sources, self.segmentation, name, own)
            return replace(self, front_end=front_end, fusion=replace(fusion, sources=sources), segmentation=grid)
        return replace(self, fusion=fusion)

    def with_exponents(self, exponents: Mapping[str, float]) -> Model:
        for name in exponents:
            if name not in self.fusion.sources:
                raise UsageError(f"the model has no source {name!r}, only {', '.join(self.fusion.sources)}")
        return replace(self, fusion=Fusion(self.fusion.sources, {**self.fusion.exponents, **exponents}))

    def decoder(self, language: LanguageModel) -> Decoder:
        """A decoder for a language over the model's units."""
        if self.preselection is not None:
            return self.preselection.decoder(language, PhoneLoop(self.units), self.topology)
        return Decoder(language if self.topology is None else self.topology.expand(language))

    def listen(self) -> Listening:
        return Listening(self)

    def evidence(self, samples: np.ndarray) -> Evidence:
        """What each source says of a whole recording, at `RATE`."""
        return Evidence.joined(list(self.listen().push(samples, last=True)))

    @classmethod
    def load(cls, name: str | os.PathLike[str] = DEFAULT_MODEL) -> Model:
        """A model's folder, or the name of a bundled one."""
        folder = _find(name)
        try:
            model = cls._read(folder)
            # The parts' shapes fit each other only if some sound gets through them all.
            table = model.evidence(np.sin(np.arange(RATE // 4, dtype=np.float32) ** 1.1)).fused(model.fusion.exponents)
            model.decoder(PhoneLoop(model.units)).decode(table, model.search)
        except OSError as cause:
            raise ModelError(f"{cause.filename or folder}: {cause.strerror or cause}") from cause
        except UsageError as cause:
            raise ModelError(f"{folder / _DESCRIPTION}: {cause}") from cause
        except json.JSONDecodeError as cause:
            raise ModelError(f"{folder / _DESCRIPTION}:{cause.lineno}: damaged: {cause.msg}") from cause
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as cause:
            raise ModelError(f"{folder / _DESCRIPTION}: damaged: {type(cause).__name__}: {cause}") from cause
        return model

    @classmethod
    def _read(cls, folder: Path) -> Model:
        description = json.loads((folder / _DESCRIPTION).read_bytes())
        if not isinstance(version := description["format"], int):
            raise UsageError(f"damaged: the format must be a whole number, not {version!r}")
        if version > FORMAT_VERSION:
            raise ModelError(f"{folder}: format {version} needs a newer OASIS; this one reads up to {FORMAT_VERSION}")
        packed = (folder / _ARRAYS).read_bytes()
        if hashlib.sha256(packed).hexdigest() != description["arrays_sha256"]:
            raise ModelError(f"{folder / _ARRAYS}: damaged, or from another model")
        with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
            parts = {name: restored(description[name], arrays) for name in _STORED}
        card = (folder / _CARD).read_text("utf-8", "replace") if (folder / _CARD).exists() else ""
        return cls(lexicon=Lexicon.load(folder), card=card, **parts)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the model's four files. A model that is there stays whole until the new one is."""
        import tempfile

        folder = Path(folder)
        check_destination(folder)
        arrays: dict[str, np.ndarray] = {}
        parts = {name: stored(getattr(self, name), arrays, name) for name in _STORED}
        packed = io.BytesIO()
        np.savez(packed, **arrays)  # type: ignore[arg-type]
        description = {
            "format": FORMAT_VERSION,
            "arrays_sha256": hashlib.sha256(packed.getvalue()).hexdigest(),
            **parts,
        }
        files = {_DESCRIPTION: (json.dumps(description, indent=1, ensure_ascii=False) + "\n").encode()}
        files |= {_ARRAYS: packed.getvalue(), _CARD: self.card.encode()}
        with tempfile.TemporaryDirectory() as scratch, ExitStack() as staged:
            self.lexicon.save(scratch)
            for name, content in (files | {path.name: path.read_bytes() for path in Path(scratch).iterdir()}).items():
                staged.enter_context(replacing(folder / name)).write_bytes(content)


class Listening:
    """One recording on its way from samples to scores."""

    def __init__(self, model: Model) -> None:
        n_scored = len(model.units) if model.topology is None else model.topology.n_states
        self._frames, self._tabulator = model.front_end.begin(), Tabulator(model.fusion, model.segmentation, n_scored)

    def push(self, samples: np.ndarray, last: bool = False) -> Iterator[Evidence]:
        """samples: float32 at `RATE`. Use up the blocks before the next push."""
        return self._tabulator.push(self._frames.push(samples, last), last)


def check_destination(folder: Path) -> None:
    """Refuse a place where saving a model would overwrite something else."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder}: is a file, but a model is a folder")
    if not (folder / _DESCRIPTION).exists() and (
        taken := [name for name in (_CARD, _ARRAYS) if (folder / name).exists()]
    ):
        raise UsageError(f"{folder}: holds a {taken[0]} but no model; choose another folder")


def _find(name: str | os.PathLike[str]) -> Path:
    shipped = {path.parent.name: path.parent for path in sorted(bundled("models").glob(f"*/{_DESCRIPTION}"))}
    if (Path(name) / _DESCRIPTION).exists():
        return Path(name)
    if os.fspath(name) in shipped:
        return shipped[os.fspath(name)]
    if Path(name).is_dir():
        raise ModelError(f"{name}: not a model; it has no {_DESCRIPTION}")
    raise ModelError(f"{name}: no such model folder. The bundled models are {', '.join(shipped)}")
