"""Processor time and memory beside PocketSphinx: one thread, the whole process, the same WAV files.

python benchmarks/speed.py [--models en "en --rescore none"] [--sets orders an4 commands]

Run it while nothing else runs, on Linux or macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from _sets import EXTRA_WORDS, SETS, TOOLS, clips, grammar_file, print_row

import oasis
from oasis.features.dense import Dense
from oasis.features.gate import Gate
from oasis.features.spectra import MEL_BANDS
from oasis.features.streaming import RATE

ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
ONE_THREAD.pop("PYTHONDONTWRITEBYTECODE", None)


def measure(command: list[object], repeats: int, **environment: str) -> tuple[float, float]:
    """The median seconds of the processor, and the most megabytes."""
    runs, line = [], [sys.executable, *map(str, command)]
    for _ in range(repeats):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        _, status, usage = os.wait4(subprocess.Popen(line, env=ONE_THREAD | environment, **quiet).pid, 0)
        if status:
            raise SystemExit(f"failed: {' '.join(line)}")
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)))
    seconds, megabytes = zip(*runs, strict=True)
    return float(np.median(seconds)), max(megabytes)


def ours(model: str, task: str, manifest: Path) -> list[object]:
    options = ["--model", *model.split(), "-g", grammar_file(task), *EXTRA_WORDS, "--json", manifest]
    return ["-m", "oasis", "recognize", *options]


def compare(what: str, manifest: Path, task: str, models: list[str], repeats: int, least: float = 0.0) -> None:
    theirs = np.nan, np.nan
    if (TOOLS / "peer.py").exists():
        theirs = measure([TOOLS / "peer.py", manifest, grammar_file(task, ".gram")], repeats)
        print_row(what, "PocketSphinx", f"{theirs[0]:.2f}", round(theirs[1]), "")
    for model in models:
        seconds, megabytes = measure(ours(model, task, manifest), max(repeats, 3))
        print_row(what, f"`{model}`", f"{seconds:.2f}", round(megabytes), f"{theirs[0] / seconds:.2f}")
    if least:
        print_row(what, "the encoder's arithmetic", f"{least:.2f}", "", f"{theirs[0] / least:.2f}")


def as_wav(name: str, folder: Path, count: int | None = None) -> tuple[Path, float]:
    """A manifest, and the seconds of its audio that pass the gate."""
    lines, passed = [], 0
    for index, clip in enumerate(clips(name)[:count]):
        soundfile.write(path := folder / f"{name}-{index}.wav", (samples := clip.samples(RATE)).clip(-1, 1), RATE)
        lines.append(json.dumps({"audio_filepath": str(path)}) + "\n")
        passed += len(Gate().push(samples, last=True).samples)
    (manifest := folder / f"{name}-{count}.jsonl").write_text("".join(lines))
    return manifest, passed / RATE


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--models", nargs="+", default=["en", "en --rescore none"])
    parser.add_argument(
        "--sets", nargs="*", default=[name for name in ("orders", "an4", "commands") if name in SETS] or SETS[:1]
    )
    options, least = parser.parse_args(), arithmetic()
    print_row("Work", "Recogniser", "Seconds", "MB", "Times as fast")
    with tempfile.TemporaryDirectory() as folder:
        short = "commands" if "commands" in SETS else SETS[0]
        one, _ = as_wav(short, Path(folder), 1)
        compare("One short clip", one, short, options.models, repeats=9)
        seconds, megabytes = measure(ours("en", short, one), 1, OASIS_CACHE=f"{folder}/cache")
        print_row("The very first run", "`en`", f"{seconds:.2f}", round(megabytes), "")
        for name in options.sets:
            manifest, seconds = as_wav(name, Path(folder))
            compare(name, manifest, name, options.models, repeats=1, least=least * seconds)


if __name__ == "__main__":
    main()
