"""Why a clip may be refused, and what to try. The page shows it at any threshold that refuses the clip."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import floor
from pathlib import Path

from oasis.errors import LexiconError
from oasis.playground.diagnosis import SURE, Diagnosis, Place
from oasis.playground.drafts import Addition, Draft
from oasis.playground.hearing import Hearing

_FAR_BELOW = 0.8  # of the best word's confidence
_RIVAL = 0.25  # of the best reading's confidence, from which another reading explains a refusal
_LEAST_THRESHOLD = 0.25  # that is worth suggesting


@dataclass(frozen=True)
class Step:
    text: str
    line: str | None = None  # for a lexicon
    addition: Addition | None = None  # to the grammar


def advice(hearing: Hearing, diagnosis: Diagnosis, draft: Draft, lexicon: Path | None) -> tuple[str, list[Step]]:
    """The cause, and the steps. lexicon: the user's file."""
    if not hearing.has_speech:
        return "Nobody seems to have spoken.", [Step("Play the clip. If it is silent, check the microphone.")]
    causes, steps, said = list[str](), list[Step](), diagnosis.said
    if is_lacking := bool(said) and not draft.grammar.match(said):
        causes.append(f"It sounds like “{said}”, which the grammar lacks.")
        steps.append(Step("If that was said, add the sentence.", addition=draft.addition(said)))
    if diagnosis.out_of_bounds:
        causes.append("A value out of the grammar's bounds fits better than any within them.")
        steps.append(Step(f"To take “{diagnosis.out_of_bounds}”, widen the range."))
    elif not hearing.readings:
        causes.append("No sentence of the grammar comes near it.")
    elif is_lacking and diagnosis.extra:
        causes.append(f"Beside the nearest sentence there is more speech: “{diagnosis.extra}”.")
        steps.append(Step("If that is another voice, speak nearer to the microphone, so that it becomes background."))
    elif rival := next(_rivals(hearing), None):
        causes.append(f"“{hearing.best.text}” and “{rival}” sound too much alike.")
        steps.append(Step("Reword one of the two."))
    elif place := _in_doubt(diagnosis.places):
        causes.append(_doubt_about(place))
        taught = list(_pronunciation(hearing, place, lexicon))
        steps = taught + steps if hearing.task.model.lexicon.is_guessed(place.word) else steps + taught
    elif not is_lacking:
        causes.append("No one word is at fault: the speech is unclear, or there is more of it than the sentence.")
    steps.append(Step("Type what was said, to see how far the grammar follows."))
    if not (is_lacking or diagnosis.out_of_bounds):
        steps.append(Step("Speak nearer to the microphone, with a pause before and after."))
        if (highest := floor(100 * (hearing.highest_threshold or 0)) / 100) >= _LEAST_THRESHOLD:
            steps.append(Step(f"A threshold of {highest:.2f} takes it. Kept clips show what else that would take."))
    return " ".join(causes), steps


def _rivals(hearing: Hearing) -> Iterator[str]:
    """Readings that mean the same have the same confidence. Homophones count together, so they refuse nothing."""
    best, least = hearing.best, _RIVAL * max(hearing.highest_threshold or 0, 0.2)
    if (hearing.highest_threshold or 0) < best.confidence + least:
        yield from (each.text for each in hearing.readings if least <= each.confidence != best.confidence)


def _in_doubt(places: list[Place]) -> Place | None:
    """One far below the rest, or else an unsure one that a competitor beats."""
    own = [place for place in places if not place.is_free]
    beaten = [place for place in own if place.confidence < SURE and any(each.lead < 0 for each in place.competitors)]
    low = [place for place in own if place.confidence < _FAR_BELOW * max(each.confidence for each in own)]
    return min(low or beaten, key=lambda place: place.confidence, default=None)


def _doubt_about(place: Place) -> str:
    better = [each for each in place.competitors if each.lead < 0]
    named = min(better, key=lambda each: each.kind != "free text", default=None)
    if named is None:
        return f"The word in doubt is “{place.word}”."
    why = "it seems not to be there" if named.kind == "nothing" else f"“{named.text}” fits better there"
    return f"The word in doubt is “{place.word}”: {why}."


def _pronunciation(hearing: Hearing, place: Place, file: Path | None) -> Iterator[Step]:
    lexicon = hearing.task.model.lexicon
    with suppress(LexiconError):
        if place.phones and place.phones not in (known := lexicon.pronounce(place.word)):
            line = lexicon.with_entries({place.word: [*known, place.phones]}).entry_for(place.word)
            where = file or "a file, and start the playground with --lexicon FILE"
            yield Step(f"If you did say “{place.word}”, teach your way of saying it. Put this line in {where}:", line)
