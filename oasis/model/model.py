"""A trained system: its front end, sources, search and calibration."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from oasis.errors import UsageError
from oasis.features.streaming import RATE, FrontEnd
from oasis.language.phone_loop import PhoneLoop, PhoneNgram
from oasis.language.pronunciation import Lexicon
from oasis.model.calibration import Calibration
from oasis.model.files import STORED, find_folder, is_bundled, read_fields, reporting_damage, write_fields
from oasis.search import Decoder, LanguageModel, Product, Search, Table
from oasis.search.topology import Topology
from oasis.sources import Fusion
from oasis.sources.fusion import ANTI_PHONE
from oasis.sources.scores import SourceScores
from oasis.sources.sentences import SentenceFusion
from oasis.sources.tables.builder import TableBuilder
from oasis.sources.tables.segmentation import Segmentation

if TYPE_CHECKING:
    from oasis.whisper.second_pass import SecondPass

DEFAULT_MODEL = "en"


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
    sentence_fusion: SentenceFusion = field(default_factory=SentenceFusion)  # the sources that judge whole sentences
    toneless: bool | None = None  # no unit is a steady tone, so beeps can be taken out; training finds that out
    second_pass: SecondPass | None = None  # a larger network, which hears an utterance again if it is in doubt

    def __post_init__(self) -> None:
        if self.second_pass is not None and (self.topology is not None or self.front_end.step != self.second_pass.step):
            raise UsageError("a second pass needs a first that scores whole units, with a frame every 20 ms")
        if self.toneless is None:  # a language's phones are no tones, but a user's own units may well be
            object.__setattr__(self, "toneless", bool(self.lexicon.language))
        if self.calibration.confidence is not None and self.calibration.exponents is None:
            fitted = replace(self.calibration, exponents=self.fusion.used_exponents, g2=self.search.g2)
            object.__setattr__(self, "calibration", fitted)

    def __repr__(self) -> str:
        return f"<Model {self.system}: {len(self.units)} units, sources {', '.join(self.exponents)}>"

    @property
    def exponents(self) -> dict[str, float]:
        """Those of all its sources, in both passes."""
        second = self.second_pass.exponents if self.second_pass else {}
        return {**self.fusion.exponents, **second, **self.sentence_fusion.exponents}

    def first_pass(self) -> Model:
        """The same without its second pass and its sentence sources."""
        return replace(self, second_pass=None, sentence_fusion=SentenceFusion())

    @property
    def uncalibrated_change(self) -> str | None:
        """What has changed since the confidence was calibrated, if anything has."""
        then, now = self.calibration.exponents, self.fusion.used_exponents
        if self.calibration.confidence is None or then is None:
            return None
        if new := [name for name in now if name not in then]:
            return f"the source{'s' * (len(new) > 1)} {', '.join(new)}"
        return "these exponents" if then != now else "this g2" if self.calibration.g2 != self.search.g2 else None

    def with_source(self, name: str, source: Any, exponent: float = 1.0) -> Model:
        """source: of segments, of frames or of sentences."""
        _check_source(source)
        judges_sentences, sentences = hasattr(source, "score_sentences"), self.sentence_fusion
        if name in self.exponents and name not in (sentences if judges_sentences else self.fusion).sources:
            raise UsageError(f"the model has a source of another kind called {name!r}")
        if judges_sentences:
            return replace(self, sentence_fusion=sentences.with_source(name, source, exponent))
        if name in self.fusion.sources:  # the confidence was calibrated for another source of this name
            self = replace(self, calibration=replace(self.calibration, exponents={}))
        levelled = tuple(dict.fromkeys(each for each in (*self.fusion.levelled, name) if each != ANTI_PHONE))
        fusion = Fusion({**self.fusion.sources, name: source}, {**self.fusion.exponents, name: exponent}, levelled)
        if hasattr(source, "front_end"):
            from oasis.sources.own_front_end import side_by_side

            front_end, sources, segmentation = side_by_side(
                self.front_end, fusion.sources, self.segmentation, name, source.front_end
            )
            fusion = replace(fusion, sources=sources)
            return replace(self, front_end=front_end, fusion=fusion, segmentation=segmentation)
        return replace(self, fusion=fusion)

    def with_exponents(self, exponents: Mapping[str, float]) -> Model:
        for name in exponents:
            if name not in self.exponents:
                raise UsageError(f"the model has no source {name!r}, only {', '.join(self.exponents)}")
        changed = {**self.exponents, **exponents}
        segments, sentences = self.fusion.sources, self.sentence_fusion.sources
        return replace(
            self,
            fusion=replace(self.fusion, exponents={name: changed[name] for name in segments}),
            sentence_fusion=SentenceFusion(sentences, {name: changed[name] for name in sentences}),
            second_pass=self.second_pass and self.second_pass.with_exponents(changed),
        )

    def decoder(self, language: LanguageModel) -> Decoder:
        """A decoder for a language over the model's units."""
        if self.preselection is not None:
            return self.preselection.decoder(language, PhoneLoop(self.units), self.topology)
        return Decoder(language if self.topology is None else self.topology.expand(language))

    def begin_scoring(self) -> Scoring:
        return Scoring(self)

    def source_scores(self, samples: np.ndarray) -> SourceScores:
        """What each source says of a whole recording, at `RATE`."""
        return SourceScores.joined(list(self.begin_scoring().push(samples, last=True)))

    def table(self, samples: np.ndarray) -> Table:
        """The same after fusion."""
        return self.fusion.table(self.source_scores(samples))

    @classmethod
    def load(cls, name: str | os.PathLike[str] = DEFAULT_MODEL) -> Model:
        """A model's folder, or the name of a bundled one."""
        folder = find_folder(name)
        with reporting_damage(folder):
            model = cls(**read_fields(folder))
            if is_bundled(folder):  # the tests have tried these
                return model
            # The parts' shapes fit each other only if some sound gets through them all.
            chirp = np.sin(np.arange(RATE // 4, dtype=np.float32) ** 1.1)
            model.decoder(PhoneLoop(model.units)).decode(model.table(chirp), model.search)
            if model.second_pass is not None:
                model.second_pass.check_shapes(len(model.units))
        return model

    def save(self, folder: str | os.PathLike[str]) -> None:
        """A model that is there stays whole until the new one is, and files of it that were edited are kept."""
        write_fields(Path(folder), {name: getattr(self, name) for name in STORED}, self.lexicon, self.card)


class Scoring:
    """One recording on its way through the front end and the sources."""

    def __init__(self, model: Model) -> None:
        topology, fusion = model.topology, model.fusion
        unit_of = None if topology is None else [topology.unit_of(state) for state in range(topology.n_states)]
        if type(model.search.g2) is not Product:  # in a mean, no score is the same for all paths
            fusion = replace(fusion, levelled=())
        self._front_end = model.front_end.begin()
        self._builder = TableBuilder(fusion, model.segmentation, len(unit_of or model.units), unit_of)

    def push(self, samples: np.ndarray, last: bool = False) -> Iterator[SourceScores]:
        """samples: float32 at `RATE`. Use up the blocks before the next push."""
        return self._builder.push(self._front_end.push(samples, last), last)


def _check_source(source: object) -> None:
    methods = "score", "score_frames", "score_sentences"
    if not any(hasattr(source, method) for method in methods):
        raise UsageError(f"{type(source).__name__} is no source: it has no method {' or '.join(methods)}")
    if isinstance(source, type) and any(isinstance(vars(source).get(method), FunctionType) for method in methods):
        raise UsageError(f"{source.__name__} is a class; a source is an object, such as {source.__name__}()")
