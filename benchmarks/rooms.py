"""Commands among other voices, tones, reverberation and household sounds, and false matches where none is given.

python benchmarks/rooms.py [--model NAME] [--rescore NAME] [--every N] [PART ...]

The parts are scenes, unrejected, talkers, streams, short and pruning. All is in percent, and at the default settings
unless it says otherwise. The scenes are those of ../shared/tools/scenes.py.
The scene `gain` needs `pip install pyspeex-noise==1.0.2`, as Home Assistant has it.
"""

from pathlib import Path

import numpy as np
from _sets import SCENES, clips, cut_to_speech, language, manifest, print_row, run_parts, staged, tool

import oasis
from oasis.corpus import Clip
from oasis.evaluation.error_rates import ErrorRates
from oasis.features.streaming import RATE
from oasis.model.variants import varied

SETS = ("commands", "orders")
CHANNELS = ("room", "phone", "gain")
DIGITS = set("zero oh one two three four five six seven eight nine".split())
MUSIC = Path("/usr/share/asterisk/moh")  # Debian's asterisk-moh-opsound-wav


def error(recognizer: oasis.Recognizer, heard: list[tuple[Clip, np.ndarray]]) -> float:
    return ErrorRates.of((clip, recognizer.recognize(samples, RATE)) for clip, samples in heard).error.percent


def errors(recognizers: list[oasis.Recognizer], heard: list[tuple[Clip, np.ndarray]]) -> str:
    return ", ".join(f"{error(recognizer, heard):.1f}" for recognizer in recognizers)


def outcomes(recognizer: oasis.Recognizer, heard: list[tuple[Clip, np.ndarray]]) -> str:
    results = [(clip, recognizer.recognize(samples, RATE)) for clip, samples in heard]
    found = [(bool(result and ErrorRates.of([(clip, result)]).error.count), not result) for clip, result in results]
    return "{:.1f} / {:.1f}".format(*100 * np.mean(found, axis=0))


def scenes(model: oasis.Model, every: int, threshold: float | None = None) -> None:
    print_row("Wrong / refused", *SCENES, *CHANNELS)
    for name in SETS:
        recognizer = oasis.Recognizer(language(name), model=model, threshold=threshold)
        print_row(name, *(outcomes(recognizer, list(staged(scene, name, every))) for scene in (*SCENES, *CHANNELS)))


def unrejected(model: oasis.Model, every: int) -> None:
    scenes(model, every, threshold=0)


def pruning(model: oasis.Model, every: int) -> None:
    """The other search has no beam and no anti-phone floor."""
    print_row("Error with the default pruning, and without", *SCENES)
    for name in SETS:
        both = [oasis.Recognizer(language(name), model=each) for each in (model, varied(model, pruning=["none"]))]
        print_row(name, *(errors(both, list(staged(scene, name, every))) for scene in SCENES))


def talkers(model: oasis.Model, every: int) -> None:
    """Other levels, and commands that are cut to their words so that the talker leaves no pause."""
    others = tool("scenes").rows_of(manifest("read"))
    print_row("Wrong / refused", *SETS)
    for decibels, is_tight in (10, False), (15, False), (10, True):
        cells, rng = [], np.random.default_rng(decibels)
        for name in SETS:
            heard = []
            for clip in [clip for clip in clips(name) if clip.text != ""][::every]:
                samples = cut_to_speech(clip.samples(RATE)) if is_tight else clip.samples(RATE)
                scene = tool("scenes").amid(samples, others, decibels, 0 if is_tight else 2, rng)
                heard.append((clip, scene / (2 * np.abs(scene).max())))
            cells.append(outcomes(oasis.Recognizer(language(name), model=model), heard))
        print_row(f"{decibels} dB down" + (", no pause" if is_tight else ""), *cells)


def streams(model: oasis.Model, every: int) -> None:
    recordings = {name: clips(name)[::every] for name in ("sounds", "talk")}
    if MUSIC.is_dir():
        recordings["music"] = [Clip(path) for path in sorted(MUSIC.glob("*.wav"))][::every]
    print_row("Matches", "Minutes", "lights", "commands")
    for name, members in recordings.items():
        pieces = [clip.samples(RATE).clip(-1, 1) for clip in members]
        recognizers = (oasis.Recognizer(grammar, model=model) for grammar in ("lights", language("commands")))
        matches = (sum(map(bool, recognizer.stream(pieces, RATE))) for recognizer in recognizers)
        print_row(name, round(sum(map(len, pieces)) / RATE / 60), *matches)


def short(model: oasis.Model, every: int) -> None:
    strings = [clip for clip in clips("an4") if DIGITS.issuperset(clip.text.split())]
    print_row("Digit strings", "Accepted at their length", "Accepted when one more digit is required")
    accepted = [0, 0]
    for clip in strings:
        for extra in range(2):
            grammar = f"builtin:digits?length={len(clip.text.split()) + extra}"
            accepted[extra] += bool(oasis.Recognizer(grammar, model=model).recognize(clip.audio))
    print_row(len(strings), *accepted)


if __name__ == "__main__":
    run_parts(__doc__, scenes, unrejected, talkers, streams, short, pruning)
