"""The model card that training writes."""

from collections.abc import Sequence

from oasis import __version__
from oasis.model import Model
from oasis.training.data.records import TrainingData


def card_for(model: Model, data: TrainingData, corpora: Sequence[str], command: str | None, start: Model | None) -> str:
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
    if start is not None:
        lines += ["It began as another model, whose credits and terms also hold:", ""]
        lines += [*(f"> {line}".rstrip() for line in start.card.splitlines()), ""]
    return "\n".join([*lines, "Before you share this model, add who made the recordings and under what terms.", ""])


def _as_text(text: str) -> str:
    return "".join(f"\\{mark}" if mark in "\\`*_[]<>|&" else mark for mark in " ".join(text.split()))
