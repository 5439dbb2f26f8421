"""The sizes and constants of an encoder and its heads. A model records them, so new models may have others."""

from dataclasses import dataclass, replace
from typing import Any

from oasis.errors import UsageError
from oasis.features.encoder import Encoder
from oasis.features.spectra import MEL
from oasis.sources.fusion import ANTI_PHONE


@dataclass(frozen=True)
class Architecture:
    """The defaults are those of new models."""

    front_end: Encoder = Encoder({})  # noqa: RUF009  # the constants, with no weights yet
    maps: tuple[int, int] = (16, 32)  # the channels of the two convolutions
    deep_width: int = 256
    fine_width: int = 160
    taps: int = 5
    phone_hidden: int = 96
    anti_phone_hidden: int = 32

    @classmethod
    def of(cls, model: Any) -> "Architecture":
        """That of a trained model, for training that starts from it."""
        encoder, sources = model.front_end, model.fusion.sources
        if encoder.filterbank != MEL:
            raise UsageError(f"training makes spectra by {MEL}, but the starting model reads {encoder.filterbank}")
        arrays = encoder.arrays
        architecture = cls(
            front_end=replace(encoder, arrays={}),
            maps=(len(arrays["first.bias"]), len(arrays["second.bias"])),
            deep_width=len(arrays["down.bias"]),
            fine_width=len(arrays["skip.bias"]),
            taps=len(arrays["fine.taps"]),
        )
        if not has_segmental_heads(model):  # then only the encoder can be kept
            return architecture
        phone_hidden, anti_phone_hidden = (len(sources[name].network.weight) for name in ("phone", ANTI_PHONE))
        return replace(architecture, phone_hidden=phone_hidden, anti_phone_hidden=anti_phone_hidden)


def has_segmental_heads(model: Any) -> bool:
    """An HMM over the same encoder has none."""
    return {"phone", ANTI_PHONE, "frames"} <= model.fusion.sources.keys()
