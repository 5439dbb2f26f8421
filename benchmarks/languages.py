"""Errors of the English model in other languages: on real voices, and in homes on synthesised ones.

    python benchmarks/languages.py [talk] [serbian] [arabic] [numbers] [homes] [--languages de,fr] [--model NAME]
        [--rescore NAME] [--threshold X]

numbers needs Debian's asterisk-core-sounds-es-wav, -fr-wav, -it-wav and -ru-wav, or --asterisk FOLDER.
"""

import argparse
import json
import logging
from collections import defaultdict
from collections.abc import Set
from pathlib import Path
from random import Random

import home_assistant_intents
from _sets import SPEECH, clips, grammar_file, manifest, print_row
from _voices import said as synthesised

import oasis
from oasis.corpus import read_corpus
from oasis.evaluation.error_rates import edit_distance
from oasis.features.streaming import RATE
from oasis.language import one_of, repeat
from oasis.language.pronunciation.bases import words_in
from oasis.language.pronunciation.readings import readings_of
from oasis.language.review.samples import _draw
from oasis.language.rules import ANYTHING, Reference
from oasis.server.home.api import Entity, Home
from oasis.server.home.sentences import grammar_of, sentences_for

_LEAST_SENTENCES = 20
_COMMANDS, _LONGEST_COMMAND = 12, 40  # for each language, and characters
# Two areas, a floor, and an entity of each domain.
_DOMAINS = ("light", "switch", "cover", "fan", "media_player")
_NAMES = {
    "zh": "客厅 厨房 二楼 台灯 插座 窗帘 风扇 电视",
    "ja": "リビング 寝室 二階 ランプ コンセント カーテン 扇風機 テレビ",
    "": "Studio Veranda Panorama Luna Tivoli Marina Samba Radio",
}
_VOICES = {"zh-CN": "cmn-latn-pinyin", "zh-TW": "cmn-latn-pinyin", "zh-HK": "yue", "de-CH": "de", "sr-Latn": "sr"}


def recognizer(grammar: oasis.Grammar | Path | str, language: str, options: argparse.Namespace) -> oasis.Recognizer:
    chosen = {name: getattr(options, name) for name in ("model", "rescore", "threshold")}
    return oasis.Recognizer(grammar, language=language, **chosen)


def talk(options: argparse.Namespace) -> None:
    """Word error, where any of the words of a language's sentences may follow any other. Rejection is off."""
    by_language = defaultdict(list)
    for line, clip in zip(manifest("talk").read_text().splitlines(), clips("talk"), strict=True):
        by_language[clip.language].append((clip, words_in(json.loads(line)["said"].lower())))
    print_row("Language", "Sentences", "Different words", "Word error")
    for language, sentences in sorted(by_language.items()):
        if len(sentences) < _LEAST_SENTENCES or language not in (options.languages or by_language):
            continue
        grammar, words = oasis.Grammar(), sorted({word for _, said in sentences for word in said})
        grammar.add_rule("words", repeat(one_of(*words), min=1))
        try:
            system = {"model": options.model, "rescore": options.rescore}
            hearing = oasis.Recognizer(grammar, language=language, threshold=0, fillers=[], **system)
        except oasis.LexiconError:
            continue
        wrong = sum(edit_distance(said, hearing.recognize(clip.audio).text.split()) for clip, said in sentences)
        print_row(language, len(sentences), len(words), f"{100 * wrong / sum(len(said) for _, said in sentences):.0f}")


def serbian(options: argparse.Namespace) -> None:
    hearing, said = recognizer(grammar_file("serbian", ".gram"), "sr", options), clips("serbian")
    wrong = sum(hearing.recognize(clip.audio).text != clip.text for clip in said)
    print_row("serbian", f"{wrong} of {len(said)} wrong or refused")


def arabic(options: argparse.Namespace) -> None:
    hearing, spoken = (
        recognizer(grammar_file("arabic", ".gram"), "ar", options),
        read_corpus(SPEECH / "arabic/dev.jsonl"),
    )
    heard = [(clip.text, hearing.recognize(clip.audio).text) for clip in spoken[::4]]
    wrong = [text for meant, text in heard if text != meant]
    print_row("arabic", f"{len(wrong)} of {len(heard)} wrong or refused", f"{wrong.count('')} refused")


def homes(options: argparse.Namespace) -> None:
    """Random commands from all of Home Assistant's templates. espeak-ng says them, so its own mistakes do not show."""
    print_row("Language", "Right", "Wrong", "Refused", "Words left out")
    for language in options.languages or home_assistant_intents.get_languages():
        names = _NAMES.get(language[:2], _NAMES[""]).split()
        entities = tuple(Entity(name, domain, None) for name, domain in zip(names[3:], _DOMAINS, strict=True))
        grammar = grammar_of(sentences_for(Home(language, entities, tuple(names[:2]), (names[2],), ())))
        try:
            hearing = recognizer(grammar, language, options)
        except oasis.LexiconError as error:
            print_row(language, error)
            continue
        right = refused = 0
        for text in _commands(grammar, hearing.left_out.keys()):
            spoken = readings_of(text, "ja")[0] if language == "ja" else text  # espeak-ng reads only kana
            result, meant = (
                hearing.recognize(synthesised(spoken, _VOICES.get(language, language)), RATE),
                grammar.match(text),
            )
            right += (result.rule, result.slots) == (meant.rule, meant.slots)
            refused += result.status != "match"
        left_out = sorted({word.strip("-.0123456789") for word in hearing.left_out})
        print_row(language, right, _COMMANDS - right - refused, refused, " ".join(left_out))


def _commands(grammar: oasis.Grammar, left_out: Set[str]) -> list[str]:
    random, found = Random(0), []
    while len(found) < _COMMANDS:
        words = _draw(grammar._rules, Reference(random.choice(grammar.active)), random) or [ANYTHING.text]
        if len(text := " ".join(words)) <= _LONGEST_COMMAND and {ANYTHING.text, *left_out}.isdisjoint(words):
            found.append(grammar.match(text).text)
    return found


def numbers(options: argparse.Namespace) -> None:
    for language in ("es", "fr", "it", "ru"):
        hearing = recognizer("builtin:number?min=0;max=20", language, options)
        folder = next(options.asterisk.glob(f"{language}_*/digits"))
        results = [hearing.recognize(folder / f"{number}.wav") for number in range(21)]
        wrong = [result for number, result in enumerate(results) if result.slots != {"number": number}]
        print_row(language, f"{len(wrong)} of 21 wrong or refused", f"{sum(not each.text for each in wrong)} refused")


def main() -> None:
    parts = {"serbian": serbian, "arabic": arabic, "numbers": numbers, "talk": talk, "homes": homes}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--model", default="en")
    parser.add_argument("--rescore")
    parser.add_argument("--threshold", type=float)
    parser.add_argument("--languages", type=lambda text: text.split(","))
    parser.add_argument("--asterisk", type=Path, default=Path("/usr/share/asterisk/sounds"))
    options = parser.parse_args()
    logging.getLogger("oasis").setLevel(logging.ERROR)
    for part in options.parts:
        parts[part](options)


if __name__ == "__main__":
    main()
