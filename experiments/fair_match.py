"""Segmental against HMM on one encoder, and what each of the segmental system's sources adds. Prints Markdown.

    python -m experiments.fair_match ../shared/speech --work build/match [arabic] [english]

Both systems have the same encoder, alignments, augmented examples, updates, tuning and decoder. All that is finished is
kept in the work folder, so an interrupted run goes on. It takes about three hours of one core. The speeds are measured
anew each time, so run it once more while nothing else runs.
"""

import argparse
import importlib.util
import json
import logging
import time
import timeit
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.special import stdtrit
from threadpoolctl import threadpool_limits

from experiments.oasis_paper.common import markdown
from oasis import Grammar, Model, Phones, Recognizer
from oasis._support.outputs import write_file
from oasis.corpus import Clip, read_corpus
from oasis.evaluation import ErrorRates
from oasis.features.streaming import RATE
from oasis.language import Lexicon
from oasis.training.data.records import TrainingData
from oasis.training.pipeline import with_corpus_facts
from oasis.training.preparation import prepare
from oasis.training.recipes import recipe_for
from oasis.training.tuning.exponents import tuned_on_held_out
from oasis.training.workspace import Workspace

SEGMENTAL, HMM = "segmental-encoder", "hmm-encoder"
SOURCES = ("phone", "anti-phone", "frames")
SCENES = ("talker", "beep", "far", "home")
SEEDS, TRIES = 3, 60

Figures = dict[str, float]
Heard = list[tuple[Clip, np.ndarray]]


@dataclass(frozen=True)
class Language:
    corpora: dict[str, int]  # every N-th clip of each is trained on
    lexicon: Callable[[], Lexicon]
    hours: float  # of augmented examples
    phone_set: str
    word_sets: dict[str, str]  # with their grammars; the first also goes into the scenes, and gives the speed


LANGUAGES = {
    "arabic": Language(
        {"arabic/train": 1, "train/noise": 1}, Lexicon.letters, 4, "arabic/dev", {"arabic/dev": "arabic"}
    ),
    "english": Language(
        {"train/accented": 3, "train/an4": 1, "train/commands": 3, "train/noise": 1, "train/read": 3},
        Lexicon.english,
        10,
        "dev/read",
        {"dev/words": "words", "dev/digits": "digits", "dev/an4": "an4"},
    ),
}


@dataclass(frozen=True)
class Match:
    language: Language
    speech: Path
    work: Path
    jobs: int

    def rows(self, seed: int) -> Iterator[tuple[str, Figures]]:
        for system in HMM, SEGMENTAL:
            yield f"`{system}`", self._figures(system, seed, None)
        for source in SOURCES:
            yield f"without `{source}`", self._figures(SEGMENTAL, seed, source)

    def speed(self, system: str, seed: int) -> float:
        """Seconds of audio for each second of the processor's time, with the recipe's own exponents."""
        name, heard = next(iter(self._words.items()))
        recognizer = self._recognizer(Model.load(self.work / f"{system}-{seed}"), name)

        def seconds(samples: np.ndarray) -> float:
            """The least of three, which leaves out most of a shared machine's noise."""
            return min(timeit.Timer(lambda: recognizer.recognize(samples, RATE), timer=time.process_time).repeat(3, 1))

        return sum(len(samples) for _, samples in heard) / RATE / sum(seconds(samples) for _, samples in heard)

    def _figures(self, system: str, seed: int, left_out: str | None) -> Figures:
        path = self.work / f"{system}-{seed}-without-{left_out}.json"
        if not path.exists():
            data = replace(self._data, seed=seed, workspace=self._data.workspace.given(seed, self.language.hours))
            model = self._trained(system, data)
            model = model if left_out is None else model.with_exponents({left_out: 0.0})
            write_file(path, json.dumps(self._measured(tuned_on_held_out(model, data, TRIES))))
        return json.loads(path.read_text())

    def _trained(self, system: str, data: TrainingData) -> Model:
        if not (folder := self.work / f"{system}-{data.seed}").exists():
            recipe = recipe_for(system)
            with_corpus_facts(recipe.train(data, recipe.Settings(hours=self.language.hours)), data).save(folder)
        return Model.load(folder)

    def _measured(self, model: Model) -> Figures:
        figures = {"Phones": _error(Recognizer(Phones(), model=model), self._phones, phones=True)}
        for name, heard in self._words.items():
            figures[f"Words: {self.language.word_sets[name]}"] = _error(self._recognizer(model, name), heard)
        recognizer = self._recognizer(model, next(iter(self._words)))
        return figures | {f"Scene: {scene}": _error(recognizer, heard) for scene, heard in self._scenes.items()}

    def _recognizer(self, model: Model, name: str) -> Recognizer:
        grammar = Grammar.load(self.speech / "tasks" / f"{self.language.word_sets[name]}.xml")
        return Recognizer(grammar, model=model, threshold=0)

    @cached_property
    def _data(self) -> TrainingData:
        corpora = [self._clips(name)[::every] for name, every in self.language.corpora.items()]
        return prepare(corpora, self.language.lexicon(), Workspace(self.work), seed=0, jobs=self.jobs)

    @cached_property
    def _words(self) -> dict[str, Heard]:
        return {name: _heard(self._clips(name)) for name in self.language.word_sets}

    @cached_property
    def _phones(self) -> Heard:
        """Where letters are the units, a word's phones are its letters."""
        lexicon, clips = self.language.lexicon(), self._clips(self.language.phone_set)
        return _heard(
            [clip if clip.phones else replace(clip, phones=lexicon.pronounce(clip.text)[0]) for clip in clips]
        )

    @cached_property
    def _scenes(self) -> dict[str, Heard]:
        specification = importlib.util.spec_from_file_location("scenes", self.speech.parent / "tools" / "scenes.py")
        specification.loader.exec_module(staging := importlib.util.module_from_spec(specification))
        folder, scenes = self.work / "scenes", {}
        for name, source in ("commands", next(iter(self._words))), ("read", "dev/read"), ("sounds", "dev/sounds"):
            rows = [{"audio_filepath": str(clip.audio.resolve()), "text": clip.text} for clip in self._clips(source)]
            write_file(folder / f"{name}.jsonl", "".join(json.dumps(row) + "\n" for row in rows))  # side by side
        for scene in SCENES:
            if not (staged := folder / f"{scene}-commands.jsonl").exists():
                staging.main(scene, folder / "commands.jsonl", folder)
            clips = read_corpus(staged)
            scenes[scene] = _heard(clips[:: max(len(clips) // 200, 1)])
        return scenes

    def _clips(self, name: str) -> list[Clip]:
        return read_corpus(self.speech / f"{name}.jsonl")


def _heard(clips: Sequence[Clip]) -> Heard:
    return [(clip, clip.samples(RATE)) for clip in clips]


def _error(recognizer: Recognizer, heard: Heard, phones: bool = False) -> float:
    pairs = ((clip, recognizer.recognize(samples, RATE)) for clip, samples in heard)
    return ErrorRates.of(pairs, phones=phones).error.percent


def with_interval(values: np.ndarray, sign: str = "") -> str:
    """The mean, and Student's 95% interval."""
    half_width = stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / np.sqrt(len(values))
    digits = 0 if abs(values.mean()) >= 100 else 1
    return f"{values.mean():{sign}.{digits}f} ± {half_width:.{digits}f}"


def _pair(hmm: np.ndarray, segmental: np.ndarray) -> list[str]:
    return [with_interval(hmm), with_interval(segmental), with_interval(segmental - hmm, "+")]


def table(match: Match) -> str:
    seeds = [dict(match.rows(seed)) for seed in range(SEEDS)]
    systems, rows = list(seeds[0]), []
    for measure in seeds[0][systems[0]]:
        hmm, segmental, *others = np.array([[each[system][measure] for each in seeds] for system in systems])
        rows.append([measure, *_pair(hmm, segmental), *(with_interval(other - segmental, "+") for other in others)])
    speeds = np.array([[match.speed(system, seed) for system in (HMM, SEGMENTAL)] for seed in range(SEEDS)])
    rows.append(["Times real time", *_pair(*speeds.T), *[""] * len(SOURCES)])
    return markdown(["", *systems[:2], "Segmental less HMM", *systems[2:]], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("speech", type=Path, help="holds train/, dev/, arabic/ and tasks/")
    parser.add_argument("languages", nargs="*", metavar="LANGUAGE", help=f"{' or '.join(LANGUAGES)}; both by default")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_intermixed_args()
    if unknown := set(options.languages) - set(LANGUAGES):
        parser.error(f"there is no language {unknown.pop()}")
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    with threadpool_limits(1):
        for name in options.languages or LANGUAGES:
            match = Match(LANGUAGES[name], options.speech, options.work / name, options.jobs)
            print(f"## {name.title()}\n\n{table(match)}\n", flush=True)


if __name__ == "__main__":
    main()
