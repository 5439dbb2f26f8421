"""A home's grammar. Home Assistant's matcher, hassil, says what each transcript would do.

python benchmarks/homes.py [PART ...] [--model NAME] [--rescore NAME] [--languages en,de] [--few-templates]
    [--count N] [--seed N] [--every N] [--failures]

commands  synthesised ones in a home of 200 entities: clean, in a room, and through automatic gain
lacking   the same for devices and rooms that it lacks
errors    dev/home-*, in a small home for each language
idle      matches in dev/sounds, and in dev/talk of the home's language
large     time and memory with 1,000 entities
hassil    whether it reads typed sentences as OASIS does

The voices need what benchmarks/_voices.py says, and the gain `pip install pyspeex-noise==1.0.2`.
"""

import argparse
import gc
import json
import logging
import multiprocessing
import os
import resource
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import cycle
from random import Random
from typing import Any

import _family
import hassil
import numpy as np
from _homes import LANGUAGES, home, large_home
from _sets import clips, manifest, print_row, tool
from _voices import said

import oasis
from oasis.features.streaming import RATE
from oasis.language.review.samples import _draw
from oasis.language.rules import Reference
from oasis.server.home.api import Entity, Home
from oasis.server.home.sentences import grammar_of, sentences_for
from oasis.server.home.warming import warm_up

VOICES = ("en_US-john-medium", "en_US-ljspeech-medium", "en_GB-cori-high", "flite-slt", "flite-rms")
SCENES = ("clean", "room", "gain")
_HERE = "<the speaker's area>"
_TARGETS = ("name", "area", "floor", "domain", "device_class")

Deed = tuple[str, dict[str, Any]]  # an intent and its slots


class Assist:
    def __init__(self, of: Home, areas: Mapping[Entity, str | None] | None = None) -> None:
        """areas: of each entity. With them, a deed has its entities in place of the slots that choose them."""
        self._intents, self._areas = hassil.Intents.from_dict(json.loads(json.dumps(sentences_for(of)))), areas

    def deed(self, text: str) -> Deed | None:
        """None if nothing would be done."""
        found = hassil.recognize_best(text, self._intents, intent_context={"area": _HERE}, best_slot_name="name")
        if found is None:
            return None
        entities = found.entities.items()
        slots = {key: each.value.strip().casefold() if each.is_wildcard else each.value for key, each in entities}
        slots = {key: value for key, value in slots.items() if value != _HERE}
        if self._areas is None or "Timer" in found.intent.name or slots.keys().isdisjoint(_TARGETS):
            return found.intent.name, slots
        targets = {entity.name for entity, area in self._areas.items() if _is_target(entity, area, slots)}
        values = {key: value for key, value in slots.items() if key not in _TARGETS}
        return (found.intent.name, {**values, "targets": targets}) if targets else None


def _is_target(entity: Entity, area: str | None, slots: dict[str, Any]) -> bool:
    floor = next((floor for floor, areas in _family.FLOORS.items() if area in areas), None)
    own = {**entity._asdict(), "area": area, "floor": floor}
    return all(own[key] in np.atleast_1d(slots[key]).tolist() for key in _TARGETS if key in slots)


def recognizer_for(of: Home, options: argparse.Namespace) -> oasis.Recognizer:
    grammar = grammar_of(sentences_for(of, all_templates=not options.few_templates))
    rescore = options.rescore
    return oasis.Recognizer(grammar, model=options.model, rescore=rescore, language=of.language, nbest=1)


def outcome(assist: Assist, text: str, result: oasis.Result, options: argparse.Namespace, label: str) -> str:
    """A transcript on which Home Assistant does nothing counts as a refusal."""
    meant, done = assist.deed(text), assist.deed(result.text) if result else None
    found = "refused" if done is None else "right" if done == meant else "wrong"
    if options.failures and done != meant:
        nearest = "".join(each.text for each in result.alternatives or ())
        print(f"    {found}, {label}: {text!r} as {nearest!r} [{result.confidence:.2f}]")
    return found


def staged(texts: list[str], scene: str) -> Iterator[tuple[str, str, np.ndarray]]:
    """The voices take turns."""
    scenes, rng = tool("scenes"), np.random.default_rng(0)
    rooms, talk = scenes.rows_of(manifest("rooms")), scenes.rows_of(manifest("read"))
    for text, voice in zip(texts, cycle(VOICES)):
        samples = said(text, voice)
        if scene == "room":
            samples = scenes.convolved(samples, scenes.samples_of(rooms[rng.integers(len(rooms))]))
        elif scene == "gain":
            samples = scenes.after_speex(scenes.amid(samples, talk, 20, 2, rng))
        yield text, voice, samples / (2 * np.abs(samples).max())


def commands(options: argparse.Namespace, lacking: bool = False) -> None:
    recognizer, assist = recognizer_for(_family.HOME, options), Assist(_family.HOME, _family.AREAS_OF)
    texts = _family.commands(options.count // 2 if lacking else options.count, options.seed, lacking)
    assert not (odd := [text for text in texts if (assist.deed(text) is None) != lacking]), odd
    print_row(f"Percent of {len(texts)}", "Right", "Wrong", "Refused")
    for scene in options.scenes:
        counts = Counter(
            outcome(assist, text, recognizer.recognize(samples, RATE), options, f"{scene}, {voice}")
            for text, voice, samples in staged(texts, scene)
        )
        print_row(scene, *(100 * counts[each] / len(texts) for each in ("right", "wrong", "refused")))


def errors(options: argparse.Namespace) -> None:
    print_row("Language", "Understood as typed", "Right", "Wrong", "Refused", "Others that act", "Seconds a clip")
    for language in options.languages:
        recognizer, assist = recognizer_for(home(language), options), Assist(home(language))
        spoken, start = clips(f"home-{language}")[:: options.every], time.process_time()
        results = [recognizer.recognize(clip.audio) for clip in spoken]
        seconds = (time.process_time() - start) / len(results)
        known, others = Counter(), Counter()
        for clip, result in zip(spoken, results, strict=True):
            is_known = assist.deed(clip.text) is not None
            label = language if is_known else f"{language}, not understood"
            (known if is_known else others)[outcome(assist, clip.text, result, options, label)] += 1
        counts = known.total(), known["right"], known["wrong"], known["refused"]
        print_row(language, *counts, f"{others['wrong']} of {others.total()}", f"{seconds:.2f}")


def idle(options: argparse.Namespace) -> None:
    print_row("Matches", "Talk", "Sounds")
    for language in options.languages:
        recognizer, cells = recognizer_for(home(language), options), []
        for heard in ([clip for clip in clips("talk") if clip.language.startswith(language)], clips("sounds")):
            results = [recognizer.recognize(clip.audio) for clip in heard[:: options.every]]
            cells.append(f"{sum(map(bool, results))} of {len(results)}")
            for result in filter(None, results) if options.failures else ():
                print(f"    {result.audio}: {result.text!r} [{result.confidence:.2f}]")
        print_row(language, *cells)


def large(options: argparse.Namespace) -> None:
    print_row(
        "Language",
        "Ready, s",
        "Warming up after that",
        "MB",
        "Wait after speech: median, s",
        "Longest",
        "Over a second",
    )
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for language in options.languages:
            print_row(language, *pool.apply(_large, (language, options)))


def _large(language: str, options: argparse.Namespace) -> tuple[object, ...]:
    """As in the server, which decodes a client's audio as it comes. Times are processor time, with espeak-ng's."""
    set_up()
    recognizer = recognizer_for(large_home(language), options)
    ready, waits = sum(os.times()[:4]), []
    warming = _seconds_for(partial(warm_up, recognizer))
    for clip in clips(f"home-{language}")[:: 4 * options.every]:
        listener, samples = recognizer.listener(RATE, end_silence=None), clip.samples(RATE)
        late = 0.0  # by how much the decoding lags behind the speaker
        for at in range(0, len(samples), RATE // 10):
            late = max(late - 0.1, 0) + _seconds_for(partial(listener.push, samples[at : at + RATE // 10]))
        waits.append(late + _seconds_for(listener.end))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
    return (
        ready,
        warming,
        megabytes,
        f"{np.median(waits):.2f}",
        f"{max(waits):.2f}",
        f"{sum(wait > 1 for wait in waits)} of {len(waits)}",
    )


def _seconds_for(work: Callable[[], object]) -> float:
    start = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - start


def agreement(options: argparse.Namespace) -> None:
    for language in options.languages:
        grammar, assist, random = (
            grammar_of(sentences_for(home(language))),
            Assist(home(language)),
            Random(options.seed),
        )
        drawn = (_draw(grammar._rules, Reference(random.choice(grammar.active)), random) for _ in range(options.count))
        matches = [grammar.match(" ".join(words).replace("...", "xyzzy")) for words in drawn]
        wrong = [match for match in matches if (match.rule, match.slots) != assist.deed(match.text)]
        print_row(language, f"{len(matches) - len(wrong)} of {len(matches)} agree")
        for match in wrong if options.failures else ():
            print("   ", match.text, (match.rule, match.slots), assist.deed(match.text))


def set_up() -> None:
    gc.set_threshold(50_000, 20, 20)  # as the command does
    logging.getLogger("oasis").setLevel(logging.ERROR)


def main() -> None:
    parts = {"commands": commands, "lacking": lambda options: commands(options, lacking=True)}
    parts |= {"errors": errors, "idle": idle, "large": large, "hassil": agreement}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--model", default="en")
    parser.add_argument("--rescore")
    parser.add_argument("--few-templates", action="store_true")
    parser.add_argument("--languages", type=lambda text: text.split(","), default=LANGUAGES)
    parser.add_argument("--scenes", type=lambda text: text.split(","), default=SCENES)
    parser.add_argument("--count", type=int, default=200, help="of the sentences that are drawn")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=int, default=1, help="take only every N-th clip of dev")
    parser.add_argument("--failures", action="store_true", help="print each")
    options = parser.parse_args()
    set_up()
    for part in options.parts:
        parts[part](options)


if __name__ == "__main__":
    main()
