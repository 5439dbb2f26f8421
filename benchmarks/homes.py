"""A home's grammar: agreement with hassil, errors on dev/home-*, matches in talk and sounds, and a large home.

python benchmarks/homes.py [hassil] [errors] [idle] [large] [--model NAME] [--rescore NAME] [--languages en,de]
    [--all-templates]
"""

import argparse
import json
import logging
import resource
import time
from random import Random
from typing import Any

import hassil
from _homes import LANGUAGES, home, large_home
from _sets import clips, print_row

import oasis
from oasis.features.streaming import RATE
from oasis.language.review.samples import _draw
from oasis.language.rules import Reference
from oasis.server.home.api import Home
from oasis.server.home.sentences import Templates, grammar_of, sentences_for

_HERE = "<the speaker's area>"


class Truth:
    """hassil's reading of a text, ranked as Home Assistant ranks."""

    def __init__(self, templates: Templates) -> None:
        self._intents = hassil.Intents.from_dict(json.loads(json.dumps(templates)))

    def __call__(self, text: str) -> tuple[str, dict[str, Any]] | None:
        found = hassil.recognize_best(text, self._intents, intent_context={"area": _HERE}, best_slot_name="name")
        if found is None or any(entity.is_wildcard for entity in found.entities_list):
            return None
        return found.intent.name, {name: each.value for name, each in found.entities.items() if each.value != _HERE}


def agreement(options: argparse.Namespace) -> None:
    for language in options.languages:
        templates = sentences_for(home(language), all_templates=options.all_templates)
        grammar, truth, random = grammar_of(templates), Truth(templates), Random(0)
        texts = [" ".join(_draw(grammar._rules, Reference(random.choice(grammar.active)), random)) for _ in range(1000)]
        matches = {text: grammar.match(text) for text in texts}
        wrong = [text for text, match in matches.items() if (match.rule, match.slots) != truth(text)]
        print_row(language, f"{sum(text not in wrong for text in texts)} of 1000 agree")
        for text in wrong[:4]:
            print("   ", text, (matches[text].rule, matches[text].slots), truth(text))


def recognizer_for(of: Home, options: argparse.Namespace) -> oasis.Recognizer:
    grammar = grammar_of(sentences_for(of, all_templates=options.all_templates))
    return oasis.Recognizer(grammar, model=options.model, rescore=options.rescore, language=of.language)


def errors(options: argparse.Namespace) -> None:
    print_row("Language", "Covered", "Right", "Refused", "Wrong", "Not covered, yet matched", "Seconds a clip")
    for language in options.languages:
        recognizer, spoken = recognizer_for(home(language), options), clips(f"home-{language}")
        truth, start = Truth(sentences_for(home(language), all_templates=options.all_templates)), time.process_time()
        results = [recognizer.recognize(clip.audio) for clip in spoken]
        seconds = (time.process_time() - start) / len(results)
        pairs = [(truth(clip.text), result) for clip, result in zip(spoken, results, strict=True)]
        covered = [(meant, result) for meant, result in pairs if meant]
        right = sum((result.rule, result.slots) == meant for meant, result in covered)
        refused = sum(result.status != "match" for _, result in covered)
        others = sum(result.status == "match" for meant, result in pairs if not meant)
        shares = f"{100 * right / len(covered):.1f}%", refused, len(covered) - right - refused
        unmeant = f"{others} of {len(pairs) - len(covered)}"
        print_row(language, f"{len(covered)} of {len(pairs)}", *shares, unmeant, f"{seconds:.2f}")


def idle(options: argparse.Namespace) -> None:
    for language in options.languages:
        recognizer, cells = recognizer_for(home(language), options), []
        for heard in ([clip for clip in clips("talk") if clip.language.startswith(language)], clips("sounds")):
            cells.append(f"{sum(recognizer.recognize(clip.audio).status == 'match' for clip in heard)} of {len(heard)}")
        print_row(language, *cells)


def large(options: argparse.Namespace) -> None:
    recordings = [clip.samples(RATE) for clip in clips("home-en")]
    start = time.process_time()
    recognizer = recognizer_for(large_home(), options)
    ready = time.process_time()
    for samples in recordings:
        recognizer.recognize(samples, RATE)
    share = (time.process_time() - ready) * RATE / sum(map(len, recordings))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"Ready in {ready - start:.1f} s, {megabytes:.0f} MB, decoded in {share:.3f} of real time")


def main() -> None:
    parts = {"large": large, "hassil": agreement, "errors": errors, "idle": idle}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--model", default="en")
    parser.add_argument("--rescore")
    parser.add_argument("--all-templates", action="store_true")
    parser.add_argument("--languages", type=lambda text: text.split(","), default=LANGUAGES)
    options = parser.parse_args()
    logging.getLogger("oasis").setLevel(logging.ERROR)
    for part in options.parts:
        parts[part](options)


if __name__ == "__main__":
    main()
