"""The measuring sets, from ../shared/speech or the folder that OASIS_SPEECH names. See docs/benchmarks.md."""

import argparse
import importlib.util
import os
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np

import oasis
from oasis.corpus import Clip, read_corpus
from oasis.features.streaming import RATE
from oasis.model.variants import varied

SPEECH = Path(os.environ.get("OASIS_SPEECH") or Path(__file__).resolve().parents[2] / "shared" / "speech").resolve()
TASKS, TOOLS = SPEECH / "tasks", SPEECH.parent / "tools"
EXTRA_WORDS = ["--lexicon", TASKS / "extra.dict"] if (TASKS / "extra.dict").exists() else []
_NAMES = ("lively", "digits", "commands", "words", "an4", "orders", "orders-noisy", "read")
SETS = tuple(name for name in _NAMES if (SPEECH / "dev" / f"{name}.jsonl").exists())
WITH_GRAMMARS = tuple(name for name in SETS if name != "read")
SCENES = ("talker", "beep", "far", "home")


def manifest(name: str) -> Path:
    return SPEECH / "dev" / f"{name}.jsonl"


def clips(name: str) -> list[Clip]:
    if not manifest(name).exists():
        raise SystemExit(f"{manifest(name)}: no such set. docs/benchmarks.md says how to make one.")
    return read_corpus(manifest(name))


def loaded(name: str, rescore: str | None = None) -> oasis.Model:
    """A model that knows the tasks' extra words."""
    model = varied(oasis.Model.load(name), rescore=rescore)
    return replace(model, lexicon=model.lexicon.extended(EXTRA_WORDS[1])) if EXTRA_WORDS else model


def grammar_file(name: str, suffix: str = ".xml") -> Path:
    path = TASKS / (name.removesuffix("-noisy") + suffix)
    return path if path.exists() else path.with_suffix(".gram")


def language(name: str) -> oasis.Grammar | oasis.Phones:
    return oasis.Phones() if name == "read" else oasis.Grammar.load(grammar_file(name))


def print_row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


class NoTool(Exception):
    pass


@cache
def tool(name: str) -> ModuleType:
    if not (path := TOOLS / f"{name}.py").exists():
        raise NoTool(path)
    specification = importlib.util.spec_from_file_location(name, path)
    specification.loader.exec_module(module := importlib.util.module_from_spec(specification))
    return module


def staged(scene: str, name: str, every: int) -> Iterator[tuple[Clip, np.ndarray]]:
    with tempfile.TemporaryDirectory() as folder:
        tool("scenes").main(scene, manifest(name), folder)
        for clip in read_corpus(Path(folder) / f"{scene}-{name}.jsonl")[::every]:
            yield clip, clip.samples(RATE)


def cut_to_speech(samples: np.ndarray) -> np.ndarray:
    power = (samples[: len(samples) // 160 * 160].reshape(-1, 160) ** 2).mean(axis=1)
    first, last = np.flatnonzero(power > power.max() / 1000)[[0, -1]]
    return samples[160 * first : 160 * (last + 1)]


def run_parts(description: str, *functions: Callable[[oasis.Model, int], None]) -> None:
    """The command line of a benchmark that has several parts."""
    parts = {part.__name__: part for part in functions}
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--model", default="en")
    parser.add_argument("--rescore")
    parser.add_argument("--every", type=int, default=1, help="take only every N-th clip")
    options = parser.parse_args()
    if unknown := set(options.parts) - parts.keys():
        parser.error(f"no part {unknown.pop()}")
    model = loaded(options.model, options.rescore)
    for name in options.parts or parts:
        try:
            parts[name](model, options.every)
        except NoTool as lacking:
            print(f"{name}: left out, since there is no {lacking}")
        print()
