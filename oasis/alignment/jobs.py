"""Which recordings a command aligns, and where their results go."""

import os
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from oasis._support.text import read_text
from oasis.alignment.aligner import Aligner
from oasis.alignment.records import SUFFIXES, Alignment
from oasis.audio import SUFFIXES as AUDIO_SUFFIXES
from oasis.corpus import Clip, clips_in, read_corpus
from oasis.errors import AudioError, CorpusError, UsageError


class Job(NamedTuple):
    clip: Clip
    fault: str | None = None  # why its transcript could not be read


def jobs_in(source: Path, transcript: Path | None) -> list[Job]:
    if transcript is not None:
        if source.is_dir():
            raise UsageError(f"{source}: is a folder, whose transcripts lie beside the recordings; name no other")
        return [Job(Clip(source, _text_in(transcript), place=str(transcript)))]
    try:
        return list(map(Job, read_corpus(source)))
    except CorpusError:
        # One bad transcript should not hold up a folder of others.
        jobs = [job for clip in clips_in([source]) for job in _alone(clip)] if source.is_dir() else []
        if not any(job.fault for job in jobs):
            raise
        return jobs


def align_job(aligner: Aligner, job: Job) -> Alignment:
    """An input that cannot be used gives an error, so that the batch goes on."""
    clip, fault = job
    if fault is None and clip.text is not None:
        try:
            return aligner.align(clip.audio, clip.text, offset=clip.offset, duration=clip.duration)
        except AudioError as error:
            fault = str(error)
    elif fault is None and not clip.audio.exists():
        fault = f"{clip.audio}: no such file"
    fault = fault or f"{clip.place}: has no transcript; give a text in the manifest, or a .txt or .lab of the same name"
    return Alignment(audio=str(clip.audio), status="error", error=fault)


def destinations(jobs: Sequence[Job], output: Path, source: Path, transcript: Path | None) -> list[Path]:
    """A file for each job. None is an input, and no two are the same."""
    clips = [job.clip for job in jobs]
    if output.is_dir() or (output.suffix.lower() not in SUFFIXES and not output.exists()):
        if transcript is not None and output.suffix and not output.is_dir():
            raise UsageError(f"{output}: an alignment is saved as .TextGrid or .json, or into a folder")
        paths = [output / f"{name}.TextGrid" for name in _names(clips)]
    elif output.suffix.lower() not in SUFFIXES:
        raise UsageError(f"{output}: is there already, and is neither a folder, a .TextGrid nor a .json file")
    elif len(clips) > 1:
        raise UsageError(f"{output}: {len(clips)} recordings need a folder, not one file")
    else:
        paths = [output]
    inputs = [source, *(clip.audio for clip in clips)]
    # A TextGrid beside a recording is read as its transcript, and may hold someone's corrections.
    inputs += [transcript] if transcript else [grid for clip in clips for grid in _grids_beside(clip.audio)]
    taken = set(map(_identity, inputs)) - {None}
    for path in paths:
        if _identity(path) in taken:
            raise UsageError(f"{path}: is an input, and is not overwritten; choose another place for -o")
    return paths


def _text_in(transcript: Path) -> str:
    if transcript.suffix.lower() in (".textgrid", *AUDIO_SUFFIXES):
        raise UsageError(
            f"{transcript}: is no plain transcript; for recordings with TextGrids, or several, name their folder"
        )
    return read_text(transcript, CorpusError)


def _alone(clip: Clip) -> list[Job]:
    try:
        return list(map(Job, read_corpus(clip.audio)))
    except CorpusError as error:
        return [Job(clip, str(error))]


def _names(clips: Sequence[Clip]) -> list[str]:
    """Paths below the folder that the recordings share. Namesakes are numbered, even if only their case differs."""
    recordings = [Path(os.path.normpath(clip.audio.absolute())) for clip in clips]
    levels = zip(*(recording.parent.parts for recording in recordings), strict=False)
    shared = sum(1 for _ in takewhile(lambda level: len(set(level)) == 1, levels)) or 1
    stems = [str(Path(*recording.parent.parts[shared:], recording.stem)) for recording in recordings]
    counts, numbers, names = Counter(map(str.casefold, stems)), Counter[str](), []
    for stem in stems:
        name, key = stem, stem.casefold()
        while counts[key] > 1 and name.casefold() in counts:
            numbers[key] += 1
            name = f"{stem}.{numbers[key]}"
        names.append(name)
    return names


def _grids_beside(audio: Path) -> list[Path]:
    return [audio.parent / f"{name}.TextGrid" for name in (audio.stem, audio.name)]


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino
