"""Measure a telephone line: numbers read with pauses, the delay of a result, and barge-in.

python benchmarks/telephone.py [numbers|barge_in ...] [--every N]

Each caller is one speaker of dev/an4 or dev/digits, whose recorded digits are joined into groups. The audio passes the
scene `phone`, and reaches a listener at its default settings as 20 ms packets of mu-law.
"""

import io
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np
import soundfile
import soxr
from _sets import clips, print_row, run_parts, tool

import oasis
from oasis.corpus import Clip
from oasis.features.streaming import RATE

LINE_RATE, PACKET = 8000, 160
DIGITS = {word: str(at % 10) for at, word in enumerate("zero one two three four five six seven eight nine oh".split())}
GROUPS = {
    10: [(3, 3, 4), (3, 3, 2, 2), (3, 7), (5, 5), (2, 2, 2, 2, 2), (4, 3, 3)],
    9: [(3, 3, 3), (3, 2, 4), (5, 4)],
    11: [(3, 4, 4), (3, 3, 5), (4, 7)],
}
Call = tuple[str, bytes, float]  # the digits, the audio, and the time at which the speech ends


def takes_of(recordings: list[Clip], aligner: oasis.Aligner) -> list[list[list[tuple[str, np.ndarray]]]]:
    """For each speaker, the recordings of nothing but digits, each cut into its words."""
    found = defaultdict(list)
    for clip in recordings:
        if set(words := clip.text.split()) <= DIGITS.keys():
            parts = [samples := clip.samples(RATE)]
            if words[1:]:
                placed = aligner.align(samples, clip.text, rate=RATE).words
                parts = [samples[round(word.start * RATE) : round(word.end * RATE)] for word in placed]
            found[clip.speaker].append([(DIGITS[word], part) for word, part in zip(words, parts, strict=True)])
    return list(found.values())


def down_the_line(samples: np.ndarray, noise: float, rng: np.random.Generator) -> bytes:
    """noise: the deviation of a hiss."""
    heard, coded = tool("scenes").down_the_line(samples + rng.normal(0, noise, len(samples))), io.BytesIO()
    soundfile.write(coded, soxr.resample(heard, RATE, LINE_RATE), LINE_RATE, "ULAW", format="RAW")
    return coded.getvalue()


def calls(speakers: list, length: int, count: int) -> Iterator[Call]:
    """A group is a run of words from one recording, as far as that reaches."""
    rng = np.random.default_rng(length)
    for index in range(count):
        takes, said, parts = speakers[index % len(speakers)], "", []
        for size in GROUPS[length][rng.integers(len(GROUPS[length]))]:
            pause = rng.uniform(0.2, 1.5) if said else 1.0
            while size:
                take = takes[rng.integers(len(takes))]
                run = take[rng.integers(max(len(take) - size, 0) + 1) :][:size]
                parts += [np.zeros(round(pause * RATE)), *(samples for _, samples in run)]
                said, size, pause = said + "".join(digit for digit, _ in run), size - len(run), rng.uniform(0.03, 0.15)
        speech = np.concatenate(parts)
        yield (
            said,
            down_the_line(np.pad(speech, (0, 3 * RATE)), tool("scenes").level(speech) / 100, rng),
            len(speech) / RATE,
        )


@cache
def speakers_of(name: str) -> list:
    return takes_of(clips(name), oasis.Aligner())


def heard(listener: oasis.Listener, audio: bytes) -> Iterator[tuple[oasis.Result, float]]:
    """Each result with its time, if the packets arrive in real time and the call has a core to itself."""
    now = 0.0
    for start in range(0, len(audio), PACKET):
        before = time.process_time()
        results = listener.push(audio[start : start + PACKET])
        now = max(now, (start + PACKET) / LINE_RATE) + time.process_time() - before
        yield from ((result, now) for result in results)


def numbers(model: oasis.Model, every: int) -> None:
    """The first result counts, as in a dialogue. A string of the wrong length is accepted if any result matches."""
    recognizer, count = oasis.Recognizer("builtin:digits?length=10", model=model), 120 // every

    def accepted(name: str, length: int) -> float:
        audios = (audio for _, audio, _ in calls(speakers_of(name), length, count // 2))
        return 100 * np.mean([any(recognizer.stream(audio, LINE_RATE, encoding="mu-law")) for audio in audios])

    print_row("Set", "Right", "Wrong", "Refused", "One short, accepted", "One long, accepted", "Delay: median, 95%")
    for name in "an4", "digits":
        outcomes, delays = Counter(), []
        for said, audio, end in calls(speakers_of(name), 10, count):
            result, seconds = next(heard(recognizer.listener(LINE_RATE, encoding="mu-law"), audio))
            outcomes["refused" if not result else "right" if result.slots["digits"] == said else "wrong"] += 1
            delays += [seconds - end] if result else []
        shares = [100 * outcomes[kind] / count for kind in ("right", "wrong", "refused")]
        delay = "{:.2f} s, {:.2f} s".format(*np.percentile(delays, [50, 95]))
        print_row(name, *shares, accepted(name, 9), accepted(name, 11), delay)


def line_sounds(rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Synthesised, and about as loud as a caller."""
    times = np.arange(round(rng.uniform(0.05, 0.8) * RATE)) / RATE

    def tone(*hertz: float) -> np.ndarray:
        return sum(np.sin(2 * np.pi * each * times + rng.uniform(0, 6)) for each in hertz) * 0.15 / len(hertz) ** 0.5

    keys = [tone(rng.choice([697, 770, 852, 941]), rng.choice([1209, 1336, 1477])) for _ in range(3)]
    clicks = [rng.normal(0, 0.3, size) * np.exp(-np.linspace(0, 4, size)) for size in rng.integers(2, 400, 5)]
    return {
        "key tones": np.concatenate([np.pad(key, (0, rng.integers(800, 4000))) for key in keys]),
        "busy tones": np.tile(np.pad(tone(*[(480, 620), (425,)][rng.integers(2)]), (0, len(times))), 2),
        "clicks": np.concatenate([np.pad(click, (0, rng.integers(400, 6000))) for click in clicks]),
        "hiss": np.convolve(rng.normal(0, 0.05, 2 * len(times)), np.ones(rng.integers(1, 8)) / 2),
        "hum": np.tile(tone(*rng.choice([50, 60]) * np.arange(1, 30)), 2) / 3,
    }


def barge_in(model: oasis.Model, every: int) -> None:
    recognizer, rng = oasis.Recognizer("builtin:digits?length=10", model=model.first_pass()), np.random.default_rng(0)

    def start_in(audio: bytes) -> float:
        listener = recognizer.listener(LINE_RATE, encoding="mu-law", speech_start=True)
        return next((seconds for result, seconds in heard(listener, audio) if result.status == "speech-start"), np.inf)

    spoken = [audio for name in ("an4", "digits") for _, audio, _ in calls(speakers_of(name), 10, 120 // every)]
    delays = np.array([start_in(audio) - 1 for audio in spoken])
    print(
        f"speech is told of within 0.3 s in {np.mean((delays > 0) & (delays <= 0.3)):.1%} of {len(delays)} calls",
        end="",
    )
    print(f", median {np.median(delays):.2f} s")
    false = Counter()
    for _ in range(count := 40 // every):
        for name, sound in line_sounds(rng).items():
            false[name] += start_in(down_the_line(np.pad(sound, RATE), 10 ** rng.uniform(-3.5, -2), rng)) < np.inf
    print(f"false starts in {count} of each:", ", ".join(f"{name} {times}" for name, times in false.items()))


if __name__ == "__main__":
    run_parts(__doc__, numbers, barge_in)
