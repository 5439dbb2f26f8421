"""Free text: its errors beside the published Whisper's, what it lets through, and what it costs the listed sentences.

    python benchmarks/free_text.py [--model NAME] [--rescore NAME] [--every N] [PART ...]

The parts are words, orders, refusals, streams, joined and delay. Only `refusals` and `delay` use synthesised speech.
`words` needs `transformers`. It compares with Whisper tiny, or with the Whisper that is named.
"""

import json
import time
from collections.abc import Sequence

import numpy as np
from _sets import clips, grammar_file, language, manifest, print_row, run_parts, staged
from _systems import transcriber
from _voices import said
from rapidfuzz.distance import Levenshtein

import oasis
from oasis.evaluation.error_rates import ErrorRates
from oasis.features.streaming import RATE
from oasis.language import rule
from oasis.language.pronunciation.number_words import in_words
from oasis.whisper.tokens import as_spoken

FREE = rule("builtin:dictation")
VOICES = "en_US-john-medium", "en_US-ljspeech-medium", "flite-rms"
LANGUAGES = "de", "es", "fr", "it", "nl", "pt"
# Each of five sentences: its rule, its words with * for the free text, what is said there, and other talk like it.
FIVE = {
    "add": (
        "add * to my shopping list",
        ("peanut butter", "eggs", "two tins of tomatoes"),
        "remove eggs from my shopping list",
    ),
    "play": ("play *", ("the four seasons", "jazz", "something by nina simone"), "stop playing the four seasons"),
    "search": ("search for *", ("cheap flights to rome", "owls", "a dentist near me"), "we searched for it all day"),
    "remind": ("remind me to *", ("water the plants", "call the bank", "leave"), "that reminds me of my uncle"),
    "message": (
        "send a message saying *",
        ("i am late", "dinner is ready", "goodnight"),
        "he sent a message saying no",
    ),
}
OPENINGS = {"a", "an", "get", "have", "i", "like", "me", "want"}  # of the orders, after their first word
NEGATIONS = "don't", "do not", "never"


def with_five(grammar: oasis.Grammar) -> oasis.Grammar:
    for name, (sentence, _, _) in FIVE.items():
        before, after = sentence.split("*")
        grammar.add_rule(name, before, FREE, after)
    return grammar


def normalised(text: str, code: str = "en") -> list[str]:
    return as_spoken(in_words(text.replace("Mr.", "mister").split(), code)).split()


def errors_inside(reference: Sequence[str], spans: Sequence[range], heard: Sequence[str]) -> int:
    """Of a whole transcript. A word that is added at the edge of a span counts."""
    return sum(
        any(edit.src_pos in span or (edit.tag == "insert" and edit.src_pos == span.stop) for span in spans)
        for edit in Levenshtein.editops(reference, heard)
    )


def free_spans(count: int, turn: int, rng: np.random.Generator) -> list[range]:
    """In turn at the start, in the middle, at the end, and in two places."""
    size = int(rng.integers(1, min(count - 2, 8) + 1))
    if turn % 4 == 3 and count > 6:
        return [range(1, count // 2 - 1), range(count // 2 + 1, count)]
    first = (0, int(rng.integers(1, count - size)), count - size, count - size)[turn % 4]
    return [range(first, first + size)]


def words(model: oasis.Model, every: int) -> None:
    size = getattr(model.sentence_fusion.sources.get("whisper"), "name", "whisper-tiny").removeprefix("whisper-")
    transcribe, rows = transcriber(size), map(json.loads, manifest("talk").read_text(encoding="utf-8").splitlines())
    talk = [(clip, row["said"], row["language"]) for clip, row in zip(clips("talk"), rows, strict=True)]
    sets = {
        "read": [(clip, clip.text, "en") for clip in clips("read")],
        "talk, English": [each for each in talk if each[2] == "en"][:100],
        "talk, " + " ".join(LANGUAGES): [each for each in talk if each[2] in LANGUAGES][:60],
    }
    print_row("Set", "Sentences", "Right rule", "Wrong rule", "Free words", "Their errors", f"Whisper {size}'s")
    for name, members in sets.items():
        rng, rules, counts = np.random.default_rng(0), [], np.zeros(3)
        for turn, (clip, text, code) in enumerate(members[::every]):
            if len(reference := normalised(text, code)) < 4:
                continue
            spans, samples = free_spans(len(reference), turn, rng), clip.samples(RATE)
            grammar = with_five(oasis.Grammar()) if code == "en" else oasis.Grammar()
            carriers = [word if all(at not in span for span in spans) else "" for at, word in enumerate(reference)]
            grammar.add_rule(
                "said", *(FREE if at in [span.start for span in spans] else word for at, word in enumerate(carriers))
            )
            result = oasis.Recognizer(grammar, model=model, language=code, nbest=1).recognize(samples, RATE)
            rules.append(result.rule)
            texts = "".join(each.text for each in result.alternatives), transcribe(samples, code)  # refused or not
            counts += sum(map(len, spans)), *(errors_inside(reference, spans, normalised(each, code)) for each in texts)
        right, wrong = (
            100 * np.mean([test(each) for each in rules]) for test in ({"said"}.__contains__, FIVE.__contains__)
        )
        print_row(name, len(rules), right, wrong, int(counts[0]), *(100 * counts[1:] / counts[0]))


def orders(model: oasis.Model, every: int) -> None:
    """What follows "with" is free, and all else is listed."""
    text = (
        grammar_file("orders", ".gram").read_text(encoding="utf-8").replace("with <extras>", "with <builtin.dictation>")
    )
    grammar, listed = oasis.Grammar.from_text(text), {"size", "roast", "numberOfShots", "coffeeDrink"}
    recognizer, chosen = oasis.Recognizer(grammar, model=model), clips("orders")[::every]
    print_row("Orders", "With free text", "Right listed slots", "Wrong", "Errors in the text", "Words that were added")
    for scene in "clean", "talker":
        heard = [(clip, clip.samples(RATE)) for clip in chosen] if scene == "clean" else staged(scene, "orders", every)
        outcomes, edits, total = [], [], 0
        for clip, samples in heard:
            if not (extras := [clip.slots[name] for name in clip.slots.keys() - listed]):
                continue
            result = recognizer.recognize(samples, RATE)
            carrier = result.text.partition(" with ")[0].split()[1:]  # JSGF has no slots
            values = " ".join(clip.slots[name] for name in listed & clip.slots.keys()).split()
            is_right = sorted(word for word in carrier if word not in OPENINGS) == sorted(values)
            outcomes.append((is_right, bool(result) and not is_right))
            if result:
                ways = (" and ".join(each).split() for each in (extras, extras[::-1]))
                heard_words = result.slots.get("dictation", "").split()
                edits += min((Levenshtein.editops(way, heard_words) for way in ways), key=len)
                total += len(" and ".join(extras).split())
        added = sum(edit.tag == "insert" for edit in edits)
        print_row(scene, len(outcomes), *(100 * np.mean(outcomes, axis=0)), 100 * len(edits) / total, added)


def refusals(model: oasis.Model, every: int) -> None:
    recognizer = oasis.Recognizer(with_five(oasis.Grammar()), model=model)
    filled = [(name, sentence.replace("*", text)) for name, (sentence, texts, _) in FIVE.items() for text in texts]
    results = [(recognizer.recognize(said(text, voice), RATE), name, text) for name, text in filled for voice in VOICES]
    print_row("Synthesised", "Tries", "Percent", "Which")
    missed = [text for result, name, text in results if result.rule != name]
    print_row("The five sentences: right rule", len(results), 100 - 100 * len(missed) / len(results), "; ".join(missed))
    kinds = {
        "Negated": [f"{NEGATIONS[at % 3]} {text}" for at, (_, text) in enumerate(filled)],
        "Empty": [sentence.replace("*", "") for sentence, _, _ in FIVE.values()],
        "Like them": [other for _, _, other in FIVE.values()],
    }
    for kind, texts in kinds.items():
        results = [recognizer.recognize(said(text, voice), RATE) for text in texts for voice in VOICES]
        accepted = [result.text for result in results if result]
        print_row(f"{kind}: accepted", len(results), 100 * len(accepted) / len(results), "; ".join(accepted))
    dictation = oasis.Recognizer("builtin:dictation", model=model)
    texts = [dictation.recognize(clip.audio).text for clip in clips("sounds")[::every]]
    print_row(
        "Sounds of a home, some with talk: become text",
        len(texts),
        100 * np.mean(list(map(bool, texts))),
        "; ".join(filter(None, texts)),
    )


def streams(model: oasis.Model, every: int) -> None:
    recognizer = oasis.Recognizer(with_five(oasis.Grammar()), model=model)
    print_row("Stream", "Minutes", "Matches", "Which")
    for name in "sounds", "talk":
        pieces = [clip.samples(RATE).clip(-1, 1) for clip in clips(name)[::every]]
        matches = [result.text for result in recognizer.stream(pieces, RATE) if result]
        print_row(name, round(sum(map(len, pieces)) / RATE / 60), len(matches), "; ".join(matches))


def joined(model: oasis.Model, every: int) -> None:
    print_row("Errors, with refusals", "Alone", "With the five sentences")
    for name in "commands", "digits", "orders", "orders-noisy":
        heard = [(clip, clip.samples(RATE)) for clip in clips(name)[::every] if clip.text != ""]
        recognizers = (oasis.Recognizer(each, model=model) for each in (language(name), with_five(language(name))))
        rates = (
            ErrorRates.of((clip, each.recognize(samples, RATE)) for clip, samples in heard) for each in recognizers
        )
        print_row(name, *(each.error.percent for each in rates))


def delay(model: oasis.Model, _: int) -> None:
    """In clock time from the last word's end, as if the chunks came in real time. It includes the end silence."""
    recognizer, delays, longest = oasis.Recognizer(with_five(oasis.Grammar()), model=model), [], []
    for voice in VOICES * 4:
        samples = np.pad(said("add two tins of chopped tomatoes to my shopping list", voice), (0, RATE))
        listener, now, calls = recognizer.listener(RATE), 0.0, []
        for at in range(0, len(samples), 800):
            start = time.perf_counter()
            results = listener.push(samples[at : at + 800])
            calls.append(time.perf_counter() - start)
            now = max(now, (at + 800) / RATE) + calls[-1]
            delays += [now - result.words[-1].end for result in results if result]
        longest.append(max(calls))
    print(f"Median of {len(delays)}: a delay of {np.median(delays):.2f} s, and {np.median(longest):.2f} s of computing")


if __name__ == "__main__":
    run_parts(__doc__, words, orders, refusals, streams, joined, delay)
