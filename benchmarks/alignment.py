"""Align an hour of joined recordings with a transcript that has been spoilt, by the command that users run.

python benchmarks/alignment.py MANIFEST [--model NAME] [--minutes 60] [--flaws 0.05]

A manifest shorter than the hour is shuffled and used again. Of the words, a share of `--flaws` is left out, as many
are misspelt and as many are added. Every five minutes, sentences are left out or added, now one and now ten in a row.
Times are processor time. Needs Linux or macOS.
"""

import argparse
import json
import random
import resource
import string
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import soundfile

from oasis.corpus import Clip, read_corpus

RATE = 16_000


class Token(NamedTuple):
    text: str
    kind: str  # "right", "misspelt" or "added"
    clip: tuple[float, float] | None = None


def joined(clips: list[Clip], seconds: float, path: Path, rng: random.Random) -> Iterator[tuple[str, float, float]]:
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        while True:
            for clip in rng.sample(clips, len(clips)):
                if (start := file.frames / RATE) >= seconds:
                    return
                file.write(clip.samples(RATE).clip(-1, 1))
                yield clip.text, start, file.frames / RATE


def spoilt(sentences: list[tuple[str, float, float]], share: float, rng: random.Random) -> Iterator[Token]:
    vocabulary = [word for text, _, _ in sentences for word in text.split()]
    accidents, left_out = 0, 0
    for text, start, end in sentences:
        if share and start > 300 * accidents + 150:
            count = 10 if accidents % 4 > 1 else 1
            if accidents % 2:
                left_out = count
            else:
                yield from (Token(word, "added") for each in rng.sample(sentences, count) for word in each[0].split())
            accidents += 1
        if left_out:
            left_out -= 1
            continue
        for word in text.split():
            draw, at = rng.random(), rng.randrange(len(word))
            if draw < share:
                yield Token(
                    word[:at] + rng.choice(string.ascii_lowercase.replace(word[at], "")) + word[at + 1 :],
                    "misspelt",
                    (start, end),
                )
            elif draw >= 2 * share:
                yield Token(word, "right", (start, end))
            if rng.random() < share:
                yield Token(rng.choice(vocabulary), "added")


def report(tokens: list[Token], alignment: dict) -> None:
    assert [word["word"] for word in alignment["words"]] == [token.text for token in tokens]
    pairs = list(zip(tokens, alignment["words"], strict=True))

    def inside(pairs: list[tuple[Token, dict]]) -> str:
        count = sum(
            word["start"] is not None and token.clip[0] <= word["start"] < token.clip[1] for token, word in pairs
        )
        return f"{100 * count / len(pairs):.1f}% ({count} of {len(pairs)})"

    firsts = {token.clip: (token, word) for token, word in reversed(pairs) if token.clip}
    print(f"sentences whose first word starts inside their own clip: {inside(list(firsts.values()))}")
    placed = {token.clip: (token, word) for token, word in reversed(pairs) if token.clip and word["phones"]}
    print(f"the same for the first word that was found: {inside(list((firsts | placed).values()))}")
    print(f"right words inside their own clip: {inside([pair for pair in pairs if pair[0].kind == 'right'])}")
    poor = {doubt["start"] for doubt in alignment["doubts"] if doubt["reason"] == "poor fit"}
    for kind in "right", "misspelt", "added":
        if starts := [word["start"] for token, word in pairs if token.kind == kind]:
            missing, marked = starts.count(None) / len(starts), sum(start in poor for start in starts) / len(starts)
            print(f"{len(starts)} {kind} words: {100 * missing:.1f}% not found, {100 * marked:.1f}% a poor fit")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("--model", default="en")
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--flaws", type=float, default=0.05)
    arguments, rng = parser.parse_args(), random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        audio, transcript, grid = (Path(folder, name) for name in ("long.wav", "long.txt", "long.TextGrid"))
        sentences = list(joined(read_corpus(arguments.manifest), 60 * arguments.minutes, audio, rng))
        tokens = list(spoilt(sentences, arguments.flaws, rng))
        transcript.write_text(" ".join(token.text for token in tokens), encoding="utf-8")
        command = ["align", audio, transcript, "-o", grid, "--json", "--model", arguments.model]
        printed = subprocess.run([sys.executable, "-m", "oasis", *command], stdout=subprocess.PIPE, check=True).stdout
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{sentences[-1][2]:.0f} s of audio in {used.ru_utime + used.ru_stime:.1f} s and {megabytes:.0f} MB")
    report(tokens, json.loads(printed))
