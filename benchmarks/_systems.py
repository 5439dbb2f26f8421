"""OASIS and its peers behind one interface: given the name of a set, each gives a function from samples to a result."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from _nearest import nearest
from _sets import grammar_file, language, tool

import oasis
from oasis.features.streaming import RATE
from oasis.recognizer.task import Task

Recognize = Callable[[np.ndarray], oasis.Result]
System = Callable[[str], Recognize]


def ours(model: oasis.Model, threshold: float | None = None) -> System:
    def recognizer_for(name: str) -> Recognize:
        recognizer = oasis.Recognizer(language(name), model=model, threshold=threshold)
        return lambda samples: recognizer.recognize(samples, RATE)

    return recognizer_for


def pocketsphinx(name: str) -> Recognize:
    return pocketsphinx_with(grammar_file(name, ".gram"))


def pocketsphinx_with(grammar: Path) -> Recognize:
    """With the settings that were tuned for the grammar of that name."""
    peer = tool("peer")
    decoder = peer.decoder_for(str(grammar), {})

    def recognize(samples: np.ndarray) -> oasis.Result:
        decoder.start_utt()
        decoder.process_raw((samples.clip(-1, 1) * 32767).astype("<i2").tobytes(), full_utt=True)
        decoder.end_utt()
        text = best.hypstr if (best := decoder.hyp()) else ""
        slots = peer.slots_in(text) if grammar.stem == "orders" else {}
        return oasis.Result(text, slots=slots, status="match" if text else "no-match")

    return recognize


def whisper_alone(model: oasis.Model) -> System:
    """`transformers`' Whisper base transcribes, and the grammar's sentence that is nearest to its text is taken."""
    transcribe = transcriber("base")

    def recognizer_for(name: str) -> Recognize:
        task = Task.of(model, language(name), fillers=())
        return lambda samples: nearest(task, transcribe(samples))

    return recognizer_for


def transcriber(size: str) -> Callable[..., str]:
    import torch
    import transformers

    torch.set_num_threads(1)
    transformers.logging.set_verbosity_error()  # it would warn of the same settings for every clip
    processor = transformers.WhisperProcessor.from_pretrained(f"openai/whisper-{size}")
    network = transformers.WhisperForConditionalGeneration.from_pretrained(f"openai/whisper-{size}")

    def transcribe(samples: np.ndarray, language: str = "en") -> str:
        mel = processor(samples, sampling_rate=RATE, return_tensors="pt").input_features
        tokens = network.generate(mel, language=language, task="transcribe", max_new_tokens=60)
        return processor.decode(tokens[0], skip_special_tokens=True)

    return transcribe
