"""Labels English clips that have no text, and keeps those on which two unrelated models agree.

    python experiments/label.py MANIFEST OUTPUT [--jobs N] [--most N]

Whisper small writes the text. wav2vec 2.0 has no language model and misspells rare words, so the two are compared by
their sounds. The labels are model-labelled. An interrupted run goes on. It needs `transformers`, and takes about a
third of the audio's length on one core.
"""

import argparse
import json
import os
from functools import cache
from pathlib import Path

import numpy as np
import torch
import transformers
from joblib import Parallel, delayed
from rapidfuzz.distance import Levenshtein

from oasis import AudioError, LexiconError
from oasis.corpus import Clip, read_corpus
from oasis.features.gate import Gate
from oasis.features.streaming import RATE
from oasis.language import Lexicon
from oasis.whisper import files
from oasis.whisper.checkpoints import LONGEST, Published
from oasis.whisper.listening import Listening
from oasis.whisper.network import Network
from oasis.whisper.tokens import as_spoken

WHISPER, WAV2VEC2 = "whisper-small", "facebook/wav2vec2-base-960h"
MOST_DISTANCE = 0.12  # of the phones


@cache
def teachers() -> tuple[Network, transformers.Wav2Vec2Processor, transformers.Wav2Vec2ForCTC]:
    processor = transformers.Wav2Vec2Processor.from_pretrained(WAV2VEC2)
    return (
        Network(Published(files.folder_of(WHISPER))),
        processor,
        transformers.AutoModelForCTC.from_pretrained(WAV2VEC2),
    )


def heard_in(clip: Clip) -> dict[str, str]:
    whisper, processor, wav2vec2 = teachers()
    try:
        samples = Gate().push(clip.samples(RATE), last=True).samples
    except AudioError:
        samples = np.empty(0, np.float32)
    if not RATE // 2 < len(samples) <= LONGEST:
        return {"audio": clip.audio.name, "whisper": "", "wav2vec2": ""}
    with torch.inference_mode():
        logits = wav2vec2(processor(samples, sampling_rate=RATE, return_tensors="pt").input_values).logits[0]
    spelled, listening = as_spoken(processor.decode(logits.argmax(dim=1))), Listening(whisper, samples, "en")
    listening.scores([spelled])  # in one batch, which Whisper's own reading shares for as long as it agrees
    return {"audio": clip.audio.name, "whisper": " ".join(listening.own_reading().words), "wav2vec2": spelled}


def agree(written: str, spelled: str, lexicon: Lexicon) -> bool:
    """A text with digits is dropped, since it does not say how they were spoken."""
    if not written or any(map(str.isdigit, written)):
        return False
    try:
        sounds = [
            [phone for word in as_spoken(text).split() for variant in lexicon.pronounce(word)[:1] for phone in variant]
            for text in (written, spelled)
        ]
    except LexiconError:
        return False
    return bool(sounds[0]) and Levenshtein.normalized_distance(*sounds) <= MOST_DISTANCE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--most", type=int, help="label only so many more clips")
    options = parser.parse_args()
    files.download(WHISPER)
    clips, log = read_corpus(options.manifest), options.output.with_suffix(".heard")
    with log.open("a+", encoding="utf-8", buffering=1) as file:
        file.seek(0)
        heard = {row["audio"]: row for row in map(json.loads, file)}
        wanted = [clip for clip in clips if clip.audio.name not in heard][: options.most]
        for row in Parallel(options.jobs, return_as="generator")(map(delayed(heard_in), wanted)):
            heard[row["audio"]] = row
            file.write(json.dumps(row) + "\n")
    lexicon, lines = Lexicon.english(), []
    for clip in clips:
        if (row := heard.get(clip.audio.name)) and agree(row["whisper"], row["wav2vec2"], lexicon):
            path, text = os.path.relpath(clip.audio, options.output.parent), as_spoken(row["whisper"])
            lines.append(json.dumps({"audio_filepath": path, "text": text, "speaker": clip.speaker}) + "\n")
    options.output.write_text("".join(lines), encoding="utf-8")
    print(f"They agree on {len(lines)} of {len(heard)} clips.")


if __name__ == "__main__":
    main()
