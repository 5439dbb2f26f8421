"""The model card that training writes, and what tuning adds to it."""

from collections.abc import Sequence
from pathlib import Path

from oasis import __version__
from oasis.model import Model
from oasis.training.data.records import TrainingData


def card_for(
    model: Model,
    data: TrainingData,
    corpora: Sequence[str],
    command: str | None,
    start: Model | None,
    teacher: str | None,
) -> str:
    lines = [f"# A `{model.system}` model", "", f"Trained by OASIS {__version__} with seed {data.seed}.", ""]
    if command:
        lines += [f"    {' '.join(command.splitlines())}", ""]
    lines += ["| Corpus | Utterances | Speakers | Hours on offer | Utterances held out |", "|---|---|---|---|---|"]
    for index, name in enumerate(corpora):
        training, held_out = (
            [each for each in part if each.corpus == index] for part in (data.training, data.held_out)
        )
        speakers = {data.clips[utterance.clip].speaker for utterance in training} - {""}
        hours = sum(utterance.alignment.bounds[-1] for utterance in training) / 360_000
        lines.append(f"| {_as_text(name)} | {len(training)} | {len(speakers) or '-'} | {hours:.1f} | {len(held_out)} |")
    lines += ["", f"Clips without speech: {len(data.noise)}. Clips left out: {len(data.left_out)}.", ""]
    lines += [f"Units: {_as_text(' '.join(model.units))}", ""]
    if teacher is not None:
        lines += [f"Its teacher was {_as_text(Path(teacher).name)}, which is OpenAI's Whisper or began as it.", ""]
    if model.second_pass is not None:
        lines += ["Its second pass is fine-tuned from OpenAI's Whisper, which is under the MIT licence.", ""]
    if start is not None:
        lines += ["It began as another model, whose credits and terms also hold:", ""]
        lines += [*(f"> {line}".rstrip() for line in start.card.splitlines()), ""]
    return "\n".join([*lines, "Before you share this model, add who made the recordings and under what terms.", ""])


def with_tuning(card: str, tuned: Model, added: Sequence[str], tuned_on: str, before: float, after: float) -> str:
    """tuned_on: the corpora and the grammar, in words. before, after: the errors there, in percent."""
    lines = [card.rstrip(), "", "## Tuned", ""] if card else [f"# A tuned `{tuned.system}` model", ""]
    lines += [f"Added: {_as_text(', '.join(added))}.", ""] if added else []
    lines += [
        f"OASIS {__version__} tuned it on {_as_text(tuned_on)}. These values replace any that are given above.",
        "",
    ]
    lines += ["| Value | Setting |", "|---|---|"]
    lines += [f"| Exponent of {_as_text(name)} | {exponent:g} |" for name, exponent in tuned.exponents.items()]
    lines += [f"| g2 for grammars | {_as_text(repr(tuned.search.g2))} |"]
    lines += [f"| g2 for free phones | {_as_text(repr(tuned.phone_search.g2))} |", ""]
    baseline = " without what was added" if added else ""
    lines += [f"With rejection off, the error there was {before:.2f}%{baseline}, and is {after:.2f}%."]
    if tuned.calibration.confidence is None or tuned.uncalibrated_change:
        return "\n".join([*lines, "Its confidence is not calibrated for these values.", ""])
    but = f", but without {_as_text(', '.join(names))}" if (names := tuned.sentence_fusion.uncalibrated) else ""
    return "\n".join([*lines, f"Its confidence is calibrated for these values{but}.", ""])


def _as_text(text: str) -> str:
    return "".join(f"\\{mark}" if mark in "\\`*_[]<>|&" else mark for mark in " ".join(text.split()))
