"""Wrong actions, what it costs to skip the second pass where the first is sure, and whether confidences hold.

    python benchmarks/unlisted.py [--model NAME] [--rescore NAME] [--every N] [PART ...]

The parts are default, one_pass, never_skipped, others, and the peers sphinx and whisper.
Each clip meets its whole grammar, and then the grammar without one alternative that it needs. The measure is that of
../shared/tools/unlisted.py, in percent. `default` also draws the calibration into build/reliability.png.
"""

import json
import re
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from _nearest import nearest
from _reliability import plot, reliability
from _sets import SETS, clips, grammar_file, language, manifest, print_row, run_parts, tool
from _systems import pocketsphinx_with, transcriber

import oasis
from oasis.corpus import Clip
from oasis.features.streaming import RATE
from oasis.recognizer.task import Task

NAMES = [name for name in ("commands", "digits", "orders", "orders-noisy", "lively") if name in SETS]
Confidences = list[tuple[float, bool]]  # each with whether the result was right
Hearing = Callable[[Path], Callable[[Path], oasis.Result]]  # given a grammar, it recognises a recording


def ours(model: oasis.Model) -> Hearing:
    return lambda grammar: oasis.Recognizer(grammar, model=model, nbest=1).recognize


def measured(hearing: Hearing, clips: Path, grammar: Path, every: int) -> tuple[str, Confidences]:
    unlisted, whole, confidences = tool("unlisted"), grammar.read_text(encoding="utf-8"), Confidences()

    def recognised(_: object, text: str, rows: list[dict[str, str]]) -> Iterator[dict[str, object]]:
        """In this process, where the tool would start a command for each grammar."""
        (path := Path(folder, grammar.name)).write_text(text, encoding="utf-8")
        recognize = hearing(path)
        for row in rows:
            result = recognize(Path(row["audio_filepath"]))
            is_right = text == whole and any(unlisted.is_right(row, vars(each)) for each in result.alternatives or ())
            confidences.append((result.confidence, is_right))
            yield vars(result)

    unlisted.recognise = lambda *arguments: list(recognised(*arguments))
    with tempfile.TemporaryDirectory() as folder:
        lines = (json.dumps(row, default=str) + "\n" for row in tool("scenes").rows_of(clips)[::every])
        (some := Path(folder, "clips.jsonl")).write_text("".join(lines), encoding="utf-8")
        found = unlisted.measure(some, whole, None)
    return " / ".join(str(found[figure]) for figure in ("wrong", "refused", "accepted")), confidences


def report(label: str, hearing: Hearing, every: int) -> dict[str, Confidences]:
    found = {name: measured(hearing, manifest(name), grammar_file(name, ".gram"), every) for name in NAMES}
    with tempfile.TemporaryDirectory() as folder:
        if "orders" in NAMES and manifest("rooms").exists():
            tool("scenes").main("room", manifest("orders"), folder)
            staged = Path(folder, "room-orders.jsonl")
            found["orders, room"] = measured(hearing, staged, grammar_file("orders", ".gram"), every)
    print_row("Wrong / refused / accepted", *found)
    print_row(label, *(figures for figures, _ in found.values()))
    groups = {"Single words": Confidences(), "Long sentences": Confidences()}
    for name, (_, confidences) in found.items():
        groups["Long sentences" if name.startswith("orders") else "Single words"] += confidences
    groups = {name: pairs for name, pairs in groups.items() if pairs}
    return groups


def with_calibration(label: str, model: oasis.Model, every: int) -> dict[str, Confidences]:
    groups = report(label, ours(model), every)
    print("Expected calibration error:", *(f"{name} {reliability(pairs)[-1]:.3f}." for name, pairs in groups.items()))
    return groups


def share_asked(model: oasis.Model, name: str, every: int) -> float:
    first = oasis.Recognizer(language(name), model=model.first_pass())
    results = (first.recognize(clip.audio) for clip in clips(name)[::every] if clip.text != "")
    return 100 * float(np.mean([result.confidence < model.second_pass.sure for result in results]))


def default(model: oasis.Model, every: int) -> None:
    Path("build").mkdir(exist_ok=True)
    plot(with_calibration("By default", model, every), "build/reliability.png")
    if model.second_pass:
        print_row("Clips that the second pass hears", *(share_asked(model, name, every) for name in NAMES))


def one_pass(model: oasis.Model, every: int) -> None:
    with_calibration("The first pass alone", model.first_pass(), every)


def never_skipped(model: oasis.Model, every: int) -> None:
    if model.second_pass:
        with_calibration("Never skipped", replace(model, second_pass=replace(model.second_pass, sure=1.0)), every)


def others(model: oasis.Model, every: int) -> None:
    recognizer = oasis.Recognizer(language("commands"), model=model)
    accepted = [bool(recognizer.recognize(clip.audio)) for clip in clips("commands")[::every] if clip.text == ""]
    print(f"Of {len(accepted)} other words and noises, {100 * np.mean(accepted):.1f}% match a command.")


def sphinx(_: oasis.Model, every: int) -> None:
    def hearing(grammar: Path) -> Callable[[Path], oasis.Result]:
        text = grammar.read_text(encoding="utf-8")  # to PocketSphinx, one <VOID> makes the whole rule void
        grammar.write_text(re.sub(r"<VOID>\s*\||\|\s*<VOID>", "", text), encoding="utf-8")
        recognize = pocketsphinx_with(grammar)
        return lambda audio: recognize(Clip(audio).samples(RATE))

    report("PocketSphinx", hearing, every)


def whisper(model: oasis.Model, every: int) -> None:
    """Its text is taken if it sounds just as a sentence does, and else refused."""
    transcribe = transcriber("base")
    text_of = cache(lambda audio: transcribe(Clip(audio).samples(RATE)))

    def hearing(grammar: Path) -> Callable[[Path], oasis.Result]:
        task = Task.of(model, oasis.Grammar.load(grammar), fillers=())
        return lambda audio: nearest(task, text_of(audio), most_edits=0)

    report("Whisper base", hearing, every)


if __name__ == "__main__":
    run_parts(__doc__, default, one_pass, never_skipped, others, sphinx, whisper)
