"""Measure how loading, memory and decoding grow with a list of names. Needs flite, which speaks the test sentences.

python benchmarks/growth.py [--model NAME] [--sizes 1000 10000]

Each size runs in a process of its own. Times are processor time.
"""

import argparse
import random
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import oasis
from oasis import audio
from oasis._support.files import bundled
from oasis.language import Grammar
from oasis.language.pronunciation.dictionary import PackedDictionary
from oasis.language.pronunciation.english import DICTIONARY_FILE
from oasis.model import DEFAULT_MODEL, Model

SENTENCES = 20
RATE = 16_000
GRAMMAR = """<GRAMMAR LANGID="409">
<RULE NAME="call" TOPLEVEL="ACTIVE">call <L><RULEREF NAME="names"/><RULEREF NAME="recent"/></L></RULE>
<RULE NAME="recent" DYNAMIC="TRUE"/>
<RULE NAME="names"><L PROPNAME="name">
{}
</L></RULE></GRAMMAR>"""


def make_names(count: int, seed: int) -> list[str]:
    """One of 2,000 first names and any surname, from CMUdict. One surname in five is made up, and must be guessed."""
    dictionary = PackedDictionary(bundled("models") / "english" / DICTIONARY_FILE)
    words = [word for word in dictionary if word.isalpha() and 4 <= len(word) <= 9]
    rng = random.Random(seed)
    first_names, names = rng.sample(words, 2000), dict[str, None]()
    while len(names) < count:
        surname = rng.choice(words) if len(names) % 5 else rng.choice(words)[:4] + rng.choice(words)[-4:]
        names[f"{rng.choice(first_names)} {surname}".title()] = None
    return list(names)


def prepare(size: int, folder: Path) -> None:
    names = make_names(size, seed=0)
    (folder / "names.xml").write_text(GRAMMAR.format("\n".join(f"<P>{name}</P>" for name in names)))
    (folder / "recent.txt").write_text("\n".join(make_names(1000, seed=1)))
    for name in names[:SENTENCES]:
        subprocess.run(["flite", "-voice", "rms", "-t", f"call {name}", "-o", folder / f"{name}.wav"], check=True)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(folder: Path, model_name: str) -> str:
    model = Model.load(model_name)
    clips = {path.stem: audio.load(path, RATE) for path in sorted(folder.glob("*.wav"))}
    oasis.Recognizer("yes-no", model=model).recognize(next(iter(clips.values())), RATE)  # loads the compiled search

    memory, start = peak_megabytes(), time.process_time()
    grammar = Grammar.load(folder / "names.xml")
    recognizer = oasis.Recognizer(grammar, model=model, threshold=0)
    loading, start = time.process_time() - start, time.process_time()
    right = sum(recognizer.recognize(samples, RATE).slots.get("name") == name for name, samples in clips.items())
    real_time = (time.process_time() - start) * RATE / sum(map(len, clips.values()))
    memory = peak_megabytes() - memory

    recent, swaps = (folder / "recent.txt").read_text().split("\n"), []
    for first in range(0, len(recent), 100):
        start = time.process_time()
        grammar.set_list("recent", recent[first : first + 100])
        _ = recognizer.guessed  # makes the recogniser take up the change, as the next utterance would
        swaps.append(1000 * (time.process_time() - start))
    swap = statistics.median(swaps)
    return f"{loading:.2f} s | {memory:.0f} MB | {real_time:.3f} | {right} of {len(clips)} | {swap:.0f} ms"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default=DEFAULT_MODEL)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000, 100_000])
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        return print(measure(options.measure, options.model))
    if not shutil.which("flite"):
        raise SystemExit("this benchmark needs flite")
    print("| Names | Loading | Added peak memory | Decoding / real time | Right | Swapping 100 |")
    print("|---" * 6 + "|")
    for size in options.sizes:
        with tempfile.TemporaryDirectory() as folder:
            prepare(size, Path(folder))
            command = [sys.executable, __file__, "--model", options.model, "--measure", folder]
            print(f"| {size:,} | {subprocess.check_output(command, text=True).strip()} |", flush=True)


if __name__ == "__main__":
    main()
