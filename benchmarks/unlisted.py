"""Wrong actions, what it costs to skip the second pass where the first is sure, and whether confidences hold.

    python benchmarks/unlisted.py [--model NAME] [--rescore NAME] [--every N] [PART ...]

The parts are default, one_pass, never_skipped and others.
Each clip meets its whole grammar, and then the grammar without one alternative that it needs. The measure is that of
../shared/tools/unlisted.py, in percent. `default` also draws the calibration into build/reliability.png.
"""

import json
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from _reliability import plot, reliability
from _sets import SETS, clips, grammar_file, language, manifest, print_row, run_parts, tool

import oasis

NAMES = [name for name in ("commands", "digits", "orders", "orders-noisy", "lively") if name in SETS]
Confidences = list[tuple[float, bool]]  # each with whether the result was right


def measured(model: oasis.Model, clips: Path, grammar: Path, every: int) -> tuple[str, Confidences]:
    unlisted, whole, confidences = tool("unlisted"), grammar.read_text(encoding="utf-8"), Confidences()

    def recognised(_: object, text: str, rows: list[dict[str, str]]) -> Iterator[dict[str, object]]:
        """In this process, where the tool would start a command for each grammar."""
        (path := Path(folder, "struck.gram")).write_text(text, encoding="utf-8")
        recognizer = oasis.Recognizer(path, model=model, nbest=1)
        for row in rows:
            result = recognizer.recognize(row["audio_filepath"])
            is_right = text == whole and any(unlisted.is_right(row, vars(each)) for each in result.alternatives)
            confidences.append((result.confidence, is_right))
            yield vars(result)

    unlisted.recognise = lambda *arguments: list(recognised(*arguments))
    with tempfile.TemporaryDirectory() as folder:
        lines = (json.dumps(row, default=str) + "\n" for row in tool("scenes").rows_of(clips)[::every])
        (some := Path(folder, "clips.jsonl")).write_text("".join(lines), encoding="utf-8")
        found = unlisted.measure(some, whole, None)
    return " / ".join(str(found[figure]) for figure in ("wrong", "refused", "accepted")), confidences


def report(label: str, model: oasis.Model, every: int) -> dict[str, Confidences]:
    found = {name: measured(model, manifest(name), grammar_file(name, ".gram"), every) for name in NAMES}
    with tempfile.TemporaryDirectory() as folder:
        if "orders" in NAMES and manifest("rooms").exists():
            tool("scenes").main("room", manifest("orders"), folder)
            staged = Path(folder, "room-orders.jsonl")
            found["orders, room"] = measured(model, staged, grammar_file("orders", ".gram"), every)
    print_row("Wrong / refused / accepted", *found)
    print_row(label, *(figures for figures, _ in found.values()))
    groups = {"Single words": Confidences(), "Long sentences": Confidences()}
    for name, (_, confidences) in found.items():
        groups["Long sentences" if name.startswith("orders") else "Single words"] += confidences
    groups = {name: pairs for name, pairs in groups.items() if pairs}
    print("Expected calibration error:", *(f"{name} {reliability(pairs)[-1]:.3f}." for name, pairs in groups.items()))
    return groups


def share_asked(model: oasis.Model, name: str, every: int) -> float:
    first = oasis.Recognizer(language(name), model=model.first_pass())
    results = (first.recognize(clip.audio) for clip in clips(name)[::every] if clip.text != "")
    return 100 * float(np.mean([result.confidence < model.second_pass.sure for result in results]))


def default(model: oasis.Model, every: int) -> None:
    Path("build").mkdir(exist_ok=True)
    plot(report("By default", model, every), "build/reliability.png")
    if model.second_pass:
        print_row("Clips that the second pass hears", *(share_asked(model, name, every) for name in NAMES))


def one_pass(model: oasis.Model, every: int) -> None:
    report("The first pass alone", model.first_pass(), every)


def never_skipped(model: oasis.Model, every: int) -> None:
    if model.second_pass:
        report("Never skipped", replace(model, second_pass=replace(model.second_pass, sure=1.0)), every)


def others(model: oasis.Model, every: int) -> None:
    recognizer = oasis.Recognizer(language("commands"), model=model)
    accepted = [bool(recognizer.recognize(clip.audio)) for clip in clips("commands")[::every] if clip.text == ""]
    print(f"Of {len(accepted)} other words and noises, {100 * np.mean(accepted):.1f}% match a command.")


if __name__ == "__main__":
    run_parts(__doc__, default, one_pass, never_skipped, others)
