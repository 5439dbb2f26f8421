"""Values that lie just outside a rule's bounds. Each that is accepted is a forced value.

python benchmarks/bounds.py [synthesised] [real] [--model NAME] [--rescore NAME] [--every N]

Each pair has what lies outside, and after the bar the wording inside that it is most easily taken for.
"""

from collections.abc import Iterable

import numpy as np
from _sets import clips, print_row, run_parts
from _voices import said

import oasis
from oasis.features.streaming import RATE

VOICES = {"en": ("en_US-john-medium", "en_US-ljspeech-medium", "flite-slt", "flite-rms")}
VOICES |= {language: (language, f"{language}+f2") for language in ("de", "es")}
DIGITS = {word: value for value, word in enumerate("zero one two three four five six seven eight nine".split())}
DIGITS["oh"] = 0
VOLUME = """language: en
intents: {SetVolume: {data: [{sentences: ["set the volume to {level}", "heat the room to {degrees} degrees"]}]}}
lists: {level: {range: {from: 0, to: 100, step: 10}}, degrees: {range: {from: 15, to: 30}}}"""
PAIRS = {
    "builtin:date": """February thirtieth | February thirteenth; February thirty first | February twenty first
        April thirty first | April twenty first; the thirty first of June | the twenty first of June
        the thirtieth of February | the twentieth of February; September thirty first | September thirtieth
        November thirty first nineteen ninety | November twenty first nineteen ninety
        February twenty ninth twenty twenty three | February twenty ninth twenty twenty four
        March thirty second | March twenty second; the fortieth of May | the fourteenth of May
        February thirty | February thirteen; July thirty fifth | July twenty fifth""",
    "builtin:time": """seven sixty | seven sixteen; nine seventy five | nine twenty five
        thirty fifteen | thirteen fifteen; ten ninety p m | ten nineteen p m
        twenty five thirty | twenty one thirty; half past forty | half past four""",
    "builtin:number?min=1;max=20": """thirty | thirteen; forty | fourteen; fifty | fifteen; sixty | sixteen
        seventy | seventeen; eighty | eighteen; ninety | nineteen; twenty one | twenty; twenty five | five
        zero | three; a hundred | one; minus four | four""",
    "builtin:number?min=20;max=100": """thirteen | thirty; fifteen | fifty; sixteen | sixty; nineteen | ninety
        a hundred and five | a hundred; two hundred | one hundred""",
    "builtin:ordinal?max=20": "the thirtieth | the thirteenth; the fiftieth | the fifteenth; twenty first | first",
    VOLUME: """set the volume to fifteen | set the volume to fifty
        set the volume to eighteen | set the volume to eighty
        set the volume to two hundred | set the volume to one hundred
        set the volume to forty five | set the volume to forty
        heat the room to sixty degrees | heat the room to sixteen degrees
        heat the room to seventy degrees | heat the room to seventeen degrees
        heat the room to thirteen degrees | heat the room to thirty degrees
        heat the room to thirty two degrees | heat the room to twenty two degrees""",
    "builtin:number?max=20;language=de": """dreißig | dreizehn; vierzig | vierzehn; fünfzig | fünfzehn
        sechzig | sechzehn; siebzig | siebzehn; achtzig | achtzehn; neunzig | neunzehn; einundzwanzig | zwanzig""",
    "builtin:number?max=65;language=es": """setenta | sesenta; setenta y dos | sesenta y dos; noventa | cuarenta
        sesenta y siete | sesenta y cinco; setenta y cuatro | sesenta y cuatro; cien | diez""",
}


def report(name: str, inside: Iterable[tuple[oasis.Result, bool]], outside: Iterable[oasis.Result]) -> None:
    """inside: each result, and whether its value is the right one."""
    matches, right = np.array([(bool(result), is_right) for result, is_right in inside]).T
    accepted = list(map(bool, outside))
    print_row(name, len(right), right.sum(), (matches & ~right).sum(), len(accepted), sum(accepted))


def synthesised(model: oasis.Model, every: int) -> None:
    print_row("Rule", "Inside", "Right", "Wrong", "Outside", "Accepted")
    for rule, lines in PAIRS.items():
        grammar = oasis.Grammar.from_text(rule) if rule == VOLUME else oasis.Grammar.load(rule)
        language = rule.partition("language=")[2] or "en"
        recognizer, inside, outside = oasis.Recognizer(grammar, model=model, language=language), [], []
        pairs = [map(str.strip, pair.split("|")) for pair in lines.replace("\n", ";").split(";")]
        for other, own, voice in [(other, own, voice) for other, own in pairs for voice in VOICES[language]][::every]:
            meant, result = grammar.match(own), recognizer.recognize(said(own, voice), RATE)
            assert meant and not grammar.match(other)
            inside.append((result, result.slots == meant.slots))
            outside.append(recognizer.recognize(said(other, voice), RATE))
        report("Two ranges of hassil's" if rule == VOLUME else f"`{rule}`", inside, outside)


def real(model: oasis.Model, every: int) -> None:
    print_row("Rule", "Inside", "Right", "Wrong", "Outside", "Accepted")
    lengths = {length: oasis.Recognizer(f"builtin:digits?length={length}", model=model) for length in range(2, 9)}
    inside, outside = [], []
    for clip in [clip for clip in clips("an4") if DIGITS.keys() >= set(clip.text.split())][::every]:
        digits = "".join(str(DIGITS[word]) for word in clip.text.split())
        short, own, long = (lengths[len(digits) + step].recognize(clip.audio) for step in (-1, 0, 1))
        inside.append((own, own.slots == {"digits": digits}))
        outside += [short, long]
    report("`builtin:digits`, one short or long", inside, outside)
    recognizer = oasis.Recognizer("builtin:number?min=1;max=5", model=model)
    heard = [(DIGITS[clip.text], recognizer.recognize(clip.audio)) for clip in clips("digits")[:: 3 * every]]
    inside = [(result, result.slots == {"number": value}) for value, result in heard if 1 <= value <= 5]
    report("`builtin:number?min=1;max=5`", inside, [result for value, result in heard if not 1 <= value <= 5])


if __name__ == "__main__":
    run_parts(__doc__, synthesised, real)
