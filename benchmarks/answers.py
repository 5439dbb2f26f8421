"""Answers to a question, with one built-in rule as the grammar.

python benchmarks/answers.py [synthesised] [real] [talk] [--model NAME] [--rescore NAME] [--every N]
"""

import re
import sys
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from typing import Any

from _sets import clips, print_row, run_parts
from _voices import said

import oasis
from oasis.features.streaming import RATE

sys.path.append(str(Path(__file__).resolve().parents[1]))
from tests.language.answers import answers, value_in

VOICES = ("en_US-john-medium", "flite-slt", "en_US-ljspeech-medium", "flite-rms")
HEADER = "Rule", "Answers", "Right", "Refused", "Wrong", "Other speech", "Accepted"
OF_AN4 = {"date": ("cen8",), "phone": ("cen7",), "spelling": ("cen1", "cen2", "cen4", "cen5")}


def report(rule: str, heard: Iterable[tuple[Any, oasis.Result]]) -> None:
    """heard: each value that was meant, or None, with the result."""
    pairs = [(meant, value_in(result)) for meant, result in heard]
    values, others = [pair for pair in pairs if pair[0] is not None], [found for meant, found in pairs if meant is None]
    right, refused = sum(meant == found for meant, found in values), sum(found is None for _, found in values)
    accepted = len(others) - others.count(None)
    print_row(f"`{rule}`", len(values), right, refused, len(values) - right - refused, len(others), accepted)


def synthesised(model: oasis.Model, every: int) -> None:
    """The wordings of tests/language/answers.txt, in voices that take turns."""
    print_row(*HEADER)
    for rule, cases in answers().items():
        recognizer = oasis.Recognizer(rule, model=model)
        texts = list(zip([text for text in cases if not any(map(str.isdigit, text))], cycle(VOICES)))[::every]
        report(
            rule,
            [(cases[text], recognizer.recognize(said(_read_out(text, rule), voice), RATE)) for text, voice in texts],
        )


def _read_out(text: str, rule: str) -> str:
    """Without a comma, a synthesiser runs letters together, and takes A for the article."""
    if rule == "builtin:spelling":
        return re.sub(r"\b(?<!')(\w)[. -]+(?!as |for |like |ray)", r"\1, ", text + " ").strip(" ,")
    return text.replace(" a m", " a.m")


def real(model: oasis.Model, every: int) -> None:
    print_row(*HEADER)
    recognizer = oasis.Recognizer("builtin:boolean", model=model)
    plain = [clip for clip in clips("commands") if clip.text in ("yes", "no")]
    others = [clip for clip in clips("commands") if clip.text not in ("yes", "no", "right")][::6]
    meant = {"yes": True, "no": False}
    report("boolean", [(meant.get(clip.text), recognizer.recognize(clip.audio)) for clip in (plain + others)[::every]])
    for name, kinds in OF_AN4.items():
        recognizer = oasis.Recognizer(f"builtin:{name}", model=model)
        chosen = [clip for clip in clips("an4") if Path(clip.audio).name.startswith(kinds)][::every]
        report(
            name, [(value_in(recognizer.grammar.match(clip.text)), recognizer.recognize(clip.audio)) for clip in chosen]
        )


def talk(model: oasis.Model, every: int) -> None:
    """Sentences and sounds that are no answer."""
    print_row(*HEADER)
    chosen = [clip for clip in clips("talk") if clip.language.startswith("en")][:25] + clips("sounds")[::12]
    for name in ("boolean", "currency", "date", "time", "phone", "spelling"):
        recognizer = oasis.Recognizer(f"builtin:{name}", model=model)
        report(name, [(None, recognizer.recognize(clip.audio)) for clip in chosen[::every]])


if __name__ == "__main__":
    run_parts(__doc__, synthesised, real, talk)
