"""The two kinds of Whisper's weights, each with the window that it was trained on."""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from oasis._support.attachments import Attachment
from oasis.errors import ModelError
from oasis.features.streaming import RATE
from oasis.whisper import files
from oasis.whisper.log_mel import HOP, PEAK, log_mel, with_ending

Weights = Callable[[str], np.ndarray]  # float32, by their names in the `transformers` library, less "model."

LONGEST = 30 * RATE
STEP = 2 * HOP  # samples for each of the encoder's rows
_BEFORE, _AFTER, _SHORTEST = RATE // 5, 3 * RATE // 2, 5 * RATE
LEAD_IN, _A_WORD = 2 * RATE // 5, RATE
_ONSET, _LOUD = RATE * 3 // 20, 0.3  # samples, and their share of the peak
_TOKENIZER = "tokenizer"


class Published:
    """A folder in Hugging Face's layout."""

    def __init__(self, folder: Path) -> None:
        self._folder, self.sizes = folder, files.read_sizes(folder)

    def tokenizer_file(self) -> bytes:
        return (self._folder / files.TOKENIZER).read_bytes()

    def tokenizer(self) -> Any:
        try:
            return _tokenizer(self.tokenizer_file(), self.sizes)
        except Exception as error:  # the library raises nothing narrower
            raise files.damaged(self._folder / files.TOKENIZER, error) from error

    def stamp(self) -> bytes:
        """It changes when the weights do."""
        statuses = [(self._folder / name).stat() for name in files.FILES]
        return repr([self._folder.resolve(), *((each.st_size, each.st_mtime_ns) for each in statuses)]).encode()

    @contextmanager
    def weights(self) -> Iterator[Weights]:
        from safetensors import safe_open

        with safe_open(self._folder / files.WEIGHTS, "numpy") as stored:
            yield lambda name: stored.get_tensor(f"model.{name}").astype(np.float32)

    def damaged(self, cause: object) -> ModelError:
        return files.damaged(self._folder / files.WEIGHTS, cause)

    def mel(self, samples: np.ndarray) -> np.ndarray:
        """The speech with a little silence, and not the 30 s that it was trained on. Under 5 s it goes wrong."""
        length = min(max(_BEFORE + len(samples) + _AFTER, _SHORTEST), LONGEST) // STEP * STEP
        window = np.pad(samples, (min(_BEFORE, LONGEST - len(samples)), length))[:length]
        return log_mel(_at_peak(window), self.sizes.num_mel_bins)


@dataclass(frozen=True, eq=False)
class FineTuned:
    """It hears windows as short as the speech, gives frames for our heads, and writes words as they are spoken."""

    config: Mapping[str, int]  # the fields of `Sizes`
    packed: Attachment  # a NumPy archive: matrices in 8 bits with a step for each row, and the tokenizer

    @classmethod
    def of(cls, sizes: files.Sizes, weights: Mapping[str, np.ndarray], tokenizer: bytes) -> "FineTuned":
        arrays: dict[str, Any] = {_TOKENIZER: np.frombuffer(tokenizer, np.uint8)}
        for name, array in weights.items():
            if array.ndim == 2 and name.startswith(("encoder", "decoder")) and "positions" not in name:
                arrays[name], arrays[f"{name}.steps"] = in_eight_bits(array)
            else:
                arrays[name] = array.astype(np.float16)
        np.savez(packed := io.BytesIO(), **arrays)
        return cls(sizes._asdict(), Attachment.of(packed.getvalue()))

    @property
    def sizes(self) -> files.Sizes:
        return files.Sizes(**self.config)

    def tokenizer_file(self) -> bytes:
        with self.packed.open() as file, np.load(file) as arrays:  # each member has a checksum of its own
            return arrays[_TOKENIZER].tobytes()

    def tokenizer(self) -> Any:
        try:
            return _tokenizer(self.tokenizer_file(), self.sizes)
        except Exception as error:
            raise self.damaged(error) from error

    def stamp(self) -> bytes:
        return bytes.fromhex(self.packed.checksum)

    @contextmanager
    def weights(self) -> Iterator[Weights]:
        with np.load(io.BytesIO(self.packed.read())) as arrays:
            yield lambda name: np.multiply(arrays[name], arrays.get(f"{name}.steps", 1), dtype=np.float32)

    def damaged(self, cause: object) -> ModelError:
        return files.damaged("the model's second pass", cause)

    def lead_in(self, samples: np.ndarray) -> int:
        """The frames of silence to put first. It has learned that a voice which is there at once is background,
        unless all there is is one word."""
        is_abrupt = np.abs(samples[:_ONSET]).max(initial=0) > np.abs(samples).max(initial=0) * _LOUD
        return LEAD_IN // STEP if is_abrupt and len(samples) > _A_WORD else 0

    def mel(self, samples: np.ndarray) -> np.ndarray:
        window = np.pad(samples, (self.lead_in(samples) * STEP, max(-len(samples) % STEP, 2 * STEP - len(samples))))
        return with_ending(log_mel(_at_peak(window), self.sizes.num_mel_bins))


Checkpoint = Published | FineTuned


def in_eight_bits(matrix: np.ndarray, largest: int = 127) -> tuple[np.ndarray, np.ndarray]:
    """Whole numbers, and the step of each row, shape (n_rows, 1)."""
    steps = (work := np.abs(matrix)).max(axis=1, keepdims=True) / np.float32(largest) + np.float32(1e-12)
    return np.rint(np.divide(matrix, steps, out=work), out=work).astype(np.int8), steps


def _at_peak(samples: np.ndarray) -> np.ndarray:
    return samples * np.float32(PEAK / np.abs(samples).max(initial=1e-9))


def _tokenizer(content: bytes, sizes: files.Sizes) -> Any:
    from tokenizers import Tokenizer

    read = Tokenizer.from_str(content.decode())
    tokenizer = read.compile() if hasattr(read, "compile") else read  # from tokenizers 1.0 on
    if (tokenizer.token_to_id("<|notimestamps|>") or sizes.vocab_size) >= sizes.vocab_size:
        raise ValueError("it is not this model's")
    return tokenizer
