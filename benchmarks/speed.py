"""Processor time and memory beside PocketSphinx: one thread, the whole process, the same WAV files.

python benchmarks/speed.py [PART ...] [--models en "en --rescore none"] [--sets orders an4 commands] [--repeats 5]

start    one clear clip and one in doubt, from a warm start and with an empty cache
sets     whole sets, and the least that the first pass's arithmetic allows
threads  two that share a recogniser, against one
memory   of `oasis listen`
growth   ten times the audio and the clips. benchmarks/growth.py has ten times the names.

Run it while nothing else runs, on Linux or macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import soundfile
from _sets import EXTRA_WORDS, SETS, TOOLS, clips, grammar_file, language, loaded, print_row

import oasis
from oasis.features.dense import Dense
from oasis.features.gate import Gate
from oasis.features.spectra import MEL_BANDS
from oasis.features.streaming import RATE

ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
ONE_THREAD.pop("PYTHONDONTWRITEBYTECODE", None)
# A child's peak of memory starts at its parent's, so the parent must be small.
WAITING = """import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(status, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)"""


def measure(command: list[object], repeats: int, **environment: str) -> tuple[float, float]:
    """The median seconds of the processor, and the most megabytes."""
    runs, line = [], [sys.executable, *map(str, command)]
    for _ in range(repeats):
        child = subprocess.run(
            [sys.executable, "-Sc", WAITING, *line], env=ONE_THREAD | environment, capture_output=True
        )
        status, seconds, peak = map(float, child.stdout.split())
        if status:
            raise SystemExit(f"failed: {' '.join(line)}")
        runs.append((seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)))
    seconds, megabytes = zip(*runs, strict=True)
    return float(np.median(seconds)), max(megabytes)


def ours(model: str, task: str, path: Path, command: str = "recognize") -> list[object]:
    return ["-m", "oasis", command, "--model", *model.split(), "-g", grammar_file(task), *EXTRA_WORDS, "--json", path]


def compare(what: str, manifest: Path, task: str, options: argparse.Namespace, least: float = 0.0) -> None:
    theirs = np.nan, np.nan
    if (TOOLS / "peer.py").exists():
        theirs = measure([TOOLS / "peer.py", manifest, grammar_file(task, ".gram")], options.repeats)
        print_row(what, "PocketSphinx", f"{theirs[0]:.2f}", round(theirs[1]), "")
    for model in options.models:
        seconds, megabytes = measure(ours(model, task, manifest), options.repeats)
        print_row(what, f"`{model}`", f"{seconds:.2f}", round(megabytes), f"{theirs[0] / seconds:.2f}")
    if least:
        print_row(what, "the encoder's arithmetic", f"{least:.2f}", "", f"{theirs[0] / least:.2f}")


def samples_of(name: str) -> list[np.ndarray]:
    return [clip.samples(RATE).clip(-1, 1) for clip in clips(name)]


def as_wav(recordings: Sequence[np.ndarray], stem: Path) -> Path:
    """Returns their manifest."""
    paths = [f"{stem}-{index}.wav" for index in range(len(recordings))]
    for path, samples in zip(paths, recordings, strict=True):
        soundfile.write(path, samples, RATE)
    stem.with_suffix(".jsonl").write_text("".join(json.dumps({"audio_filepath": path}) + "\n" for path in paths))
    return stem.with_suffix(".jsonl")


def arithmetic() -> float:
    """The seconds that the encoder's multiplications take for a second of audio, at the best rate of this core."""
    uses_a_second = {"first": 50 * MEL_BANDS // 2, "second": 50 * MEL_BANDS // 4, "skip": 50, "fine": 50}
    matrices = {name: array for name, array in oasis.Model.load().front_end.arrays.items() if name.endswith("weight")}
    products = sum(array.size * uses_a_second.get(name.split(".")[0], 25) for name, array in matrices.items())
    square, times = np.ones((512, 512), np.float32), []
    for layer in [Dense(square)] * 50:
        start = time.process_time()
        layer(square)
        times.append(time.process_time() - start)
    print(f"{products / 1e6:.0f} million products a second of audio; {512**3 / min(times) / 1e9:.0f} billion a second")
    return products / 512**3 * min(times)


def start(options: argparse.Namespace, folder: Path) -> None:
    name, model = options.sets[-1], loaded("en")
    recognizer, recordings = oasis.Recognizer(language(name), model=model.first_pass()), samples_of(name)
    for what, is_clear in ("One clear clip", True), ("One in doubt", False):
        results = ((each, recognizer.recognize(each, RATE)) for each in recordings)
        chosen = next(
            each for each, result in results if result and (result.confidence > model.second_pass.sure) == is_clear
        )
        compare(what, manifest := as_wav([chosen], folder / "one"), name, options)
        seconds, megabytes = measure(ours("en", name, manifest), 1, OASIS_CACHE=str(folder / what))
        print_row(f"{what}, with an empty cache", "`en`", f"{seconds:.2f}", round(megabytes), "")


def sets(options: argparse.Namespace, folder: Path) -> None:
    least = arithmetic()
    for name in options.sets:
        recordings = samples_of(name)
        seconds = sum(len(Gate().push(samples, last=True).samples) for samples in recordings) / RATE
        compare(name, as_wav(recordings, folder / name), name, options, least * seconds)


def threads(options: argparse.Namespace, _: Path) -> None:
    """In clock time, and in this process, so set OMP_NUM_THREADS=1."""
    for name, rescore in ((name, rescore) for name in options.sets for rescore in (None, "none")):
        recognizer, recordings = oasis.Recognizer(language(name), model=loaded("en", rescore)), samples_of(name)
        seconds = {}
        for count in 2, 1, 2:  # the first makes the grammar's states
            with ThreadPoolExecutor(count) as pool:
                began = time.perf_counter()
                list(pool.map(recognizer.recognize, recordings[::2], [RATE] * len(recordings)))
                seconds[count] = time.perf_counter() - began
        what = "`en --rescore none`" if rescore else "`en`"
        print_row(f"{name}, on two threads", what, f"{seconds[2]:.2f}", "", f"{seconds[1] / seconds[2]:.2f} of one")


def memory(options: argparse.Namespace, folder: Path) -> None:
    name, stream = options.sets[0], folder / "stream.wav"
    soundfile.write(stream, np.concatenate([np.pad(each, (0, RATE)) for each in samples_of(name)[:30]]), RATE)
    for model in options.models:
        seconds, megabytes = measure(ours(model, name, stream, "listen"), 1)
        print_row(f"Listening to {name}", f"`{model}`", f"{seconds:.2f}", round(megabytes), "")


def growth(options: argparse.Namespace, folder: Path) -> None:
    """In this process, so that starting does not hide it."""
    name = options.sets[0]
    recognizer, recordings = oasis.Recognizer(language(name), model=loaded("en")), samples_of(name)[:12]
    works = {
        "the clips": lambda count: [recognizer.recognize(each, RATE) for each in recordings * count],
        "the stream": lambda count: list(
            recognizer.stream([np.pad(each, (0, RATE)) for each in recordings] * count, RATE)
        ),
    }
    for what, work in works.items():
        seconds = {}
        for count in 1, 1, 10:
            began = time.process_time()
            work(count)
            seconds[count] = time.process_time() - began
        print_row(
            f"Ten times {what}", "`en`", f"{seconds[10]:.2f}", "", f"{seconds[10] / seconds[1]:.1f} times as long"
        )


def main() -> None:
    parts = {part.__name__: part for part in (start, sets, threads, memory, growth)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--models", nargs="+", default=["en", "en --rescore none"])
    usual = [name for name in ("orders", "an4", "commands") if name in SETS]
    parser.add_argument("--sets", nargs="+", default=usual or SETS[:1])
    parser.add_argument("--repeats", type=int, default=5)
    if unknown := set((options := parser.parse_args()).parts) - parts.keys():
        parser.error(f"no part {unknown.pop()}")
    print_row("Work", "Recogniser", "Seconds", "MB", "Times as fast")
    with tempfile.TemporaryDirectory() as folder:
        for name in options.parts or parts:
            parts[name](options, Path(folder))


if __name__ == "__main__":
    main()
