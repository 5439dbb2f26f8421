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
    error: str | None = None  # why its transcript could not be read


def jobs_in(source: Path, transcript: Path | None) -> list[Job]:
    if transcript is not None:
        if source.is_dir():
            raise UsageError(f"{source}: is a folder, whose transcripts lie beside the recordings; name no other")
        return [Job(Clip(source, _read_transcript(transcript), place=str(transcript)))]
    try:
        return list(map(Job, read_corpus(source)))
    except CorpusError:
        if not source.is_dir():
            raise
        # One bad transcript should not hold up a folder of others.
        jobs = [job for clip in clips_in([source]) for job in _jobs_for_recording(clip)]
        if not any(job.error for job in jobs):
            raise
        return jobs


def align_job(aligner: Aligner, job: Job) -> Alignment:
    """An input that cannot be used gives an error, so that the batch goes on."""
    clip, error = job
    if error is None and clip.text is not None:
        try:
            return aligner.align(clip.audio, clip.text, offset=clip.offset, duration=clip.duration)
        except AudioError as cause:
            error = str(cause)
    elif error is None and not clip.audio.exists():
        error = f"{clip.audio}: no such file"
    error = error or f"{clip.place}: has no transcript; give a text in the manifest, or a .txt or .lab of the same name"
    return Alignment(audio=str(clip.audio), status="error", error=error)


def destinations(jobs: Sequence[Job], output: Path, source: Path, transcript: Path | None) -> list[Path]:
    """An output path for each job. No path is an input, and no two are the same."""
    clips = [job.clip for job in jobs]
    if output.is_dir() or (output.suffix.lower() not in SUFFIXES and not output.exists()):
        if transcript is not None and output.suffix and not output.is_dir():
            raise UsageError(f"{output}: an alignment is saved as .TextGrid or .json, or into a folder")
        paths = [output / f"{name}.TextGrid" for name in _output_names(clips)]
    elif output.suffix.lower() not in SUFFIXES:
        raise UsageError(f"{output}: is there already, and is neither a folder, a .TextGrid nor a .json file")
    elif len(clips) > 1:
        raise UsageError(f"{output}: {len(clips)} recordings need a folder, not one file")
    else:
        paths = [output]
    inputs = [source, *(clip.audio for clip in clips)]
    if transcript:
        inputs.append(transcript)
    else:
        # A TextGrid beside a recording is read as its transcript, and may hold someone's corrections.
        inputs += [grid for clip in clips for grid in _textgrids_beside(clip.audio)]
    input_ids = set(map(_file_id, inputs)) - {None}
    for path in paths:
        if _file_id(path) in input_ids:
            raise UsageError(f"{path}: is an input, and is not overwritten; choose another place for -o")
    return paths


def _read_transcript(transcript: Path) -> str:
    if transcript.suffix.lower() in (".textgrid", *AUDIO_SUFFIXES):
        raise UsageError(
            f"{transcript}: is no plain transcript; for recordings with TextGrids, or several, name their folder"
        )
    return read_text(transcript, CorpusError)


def _jobs_for_recording(clip: Clip) -> list[Job]:
    try:
        return list(map(Job, read_corpus(clip.audio)))
    except CorpusError as error:
        return [Job(clip, str(error))]


def _output_names(clips: Sequence[Clip]) -> list[str]:
    """Paths relative to the recordings' common folder. Duplicates are numbered, even if their case differs."""
    recordings = [Path(os.path.normpath(clip.audio.absolute())) for clip in clips]
    levels = zip(*(recording.parent.parts for recording in recordings), strict=False)
    common_levels = list(takewhile(lambda level: len(set(level)) == 1, levels))
    shared = max(len(common_levels), 1)  # the root or drive is always dropped
    stems = [str(Path(*recording.parent.parts[shared:], recording.stem)) for recording in recordings]
    counts = Counter(map(str.casefold, stems))
    numbers = Counter[str]()
    names = []
    for stem in stems:
        name = stem
        key = stem.casefold()
        while counts[key] > 1 and name.casefold() in counts:
            numbers[key] += 1
            name = f"{stem}.{numbers[key]}"
        names.append(name)
    return names


def _textgrids_beside(audio: Path) -> list[Path]:
    return [audio.parent / f"{name}.TextGrid" for name in (audio.stem, audio.name)]


def _file_id(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino
