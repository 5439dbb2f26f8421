"""Labels English clips that have no text, and keeps those on which two unrelated models agree.

    python experiments/label.py MANIFEST OUTPUT [--whisper NAME] [--wav2vec2 NAME] [--batch N]

Whisper small writes the text. wav2vec 2.0 has no language model and misspells rare words, so the two are compared by
their sounds. The labels are model-labelled. An interrupted run goes on. It needs `transformers`, and without a GPU it
takes about as long as the audio on one core.
"""

import argparse
import json
import os
from collections.abc import Iterator, Sequence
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
from oasis.training.encoder.device import DEVICE
from oasis.whisper.checkpoints import LONGEST
from oasis.whisper.tokens import as_spoken

MOST_DISTANCE = 0.12  # of the phones
MOST_TOKENS = 60
SORTED_TOGETHER = 8  # batches; wav2vec 2.0 cannot mask its padding, so a batch's clips must be about equally long
PRECISION = torch.float32 if DEVICE.type == "cpu" else torch.float16


class Teacher:
    def __init__(self, name: str, kind: type) -> None:
        self.processor = transformers.AutoProcessor.from_pretrained(name)
        self.model = kind.from_pretrained(name, dtype=PRECISION).to(DEVICE)


@torch.inference_mode()
def written_by(whisper: Teacher, batch: Sequence[np.ndarray]) -> list[str]:
    mel = whisper.processor.feature_extractor(batch, sampling_rate=RATE, return_tensors="pt", device=DEVICE.type)
    tokens = whisper.model.generate(mel.input_features.to(DEVICE, PRECISION), language="en", max_new_tokens=MOST_TOKENS)
    return whisper.processor.batch_decode(tokens, skip_special_tokens=True)


@torch.inference_mode()
def spelled_by(wav2vec2: Teacher, batch: Sequence[np.ndarray]) -> list[str]:
    samples = wav2vec2.processor(batch, sampling_rate=RATE, padding=True, return_tensors="pt").input_values
    return wav2vec2.processor.batch_decode(wav2vec2.model(samples.to(DEVICE, PRECISION)).logits.argmax(dim=2).cpu())


def samples_of(clip: Clip) -> np.ndarray:
    try:
        return Gate().push(clip.samples(RATE), last=True).samples
    except AudioError:
        return np.empty(0, np.float32)


def heard_in(clips: Sequence[Clip], whisper: Teacher, wav2vec2: Teacher, size: int) -> Iterator[dict[str, str]]:
    """A clip that is unreadable, too short or too long gives nothing."""
    for first in range(0, len(clips), size * SORTED_TOGETHER):
        some = clips[first : first + size * SORTED_TOGETHER]
        read = zip(some, Parallel(-1)(map(delayed(samples_of), some)), strict=True)
        usable = sorted((pair for pair in read if RATE // 2 < len(pair[1]) <= LONGEST), key=lambda pair: len(pair[1]))
        for at in range(0, len(usable), size):
            batch = [samples for _, samples in usable[at : at + size]]
            texts = zip(usable[at : at + size], written_by(whisper, batch), spelled_by(wav2vec2, batch), strict=True)
            for (clip, _), written, spelled in texts:
                yield {"audio": clip.audio.name, "whisper": written.strip(), "wav2vec2": as_spoken(spelled)}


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
    parser.add_argument("--whisper", default="openai/whisper-small", help="a name on Hugging Face, or a folder")
    parser.add_argument("--wav2vec2", default="facebook/wav2vec2-base-960h", help="the same")
    parser.add_argument("--batch", type=int, default=16, help="clips at once")
    options = parser.parse_args()
    whisper = Teacher(options.whisper, transformers.WhisperForConditionalGeneration)
    wav2vec2 = Teacher(options.wav2vec2, transformers.Wav2Vec2ForCTC)
    clips, log = read_corpus(options.manifest), options.output.with_suffix(".heard")
    with log.open("a+", encoding="utf-8", buffering=1) as file:
        file.seek(0)
        heard = {row["audio"]: row for row in map(json.loads, file)}
        wanted = [clip for clip in clips if clip.audio.name not in heard]
        for row in heard_in(wanted, whisper, wav2vec2, options.batch):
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
