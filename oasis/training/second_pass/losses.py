"""What the second pass learns from a batch: the phones, the text, which voice is whose, and what to keep."""

from dataclasses import dataclass

import torch
from torch.nn import functional

from oasis.training.encoder.hmm import HmmObjective
from oasis.training.encoder.losses import neighbour_loss, segmental_losses
from oasis.training.second_pass.batches import ANCHORED_SHARE, SecondPassBatch, Texts
from oasis.training.second_pass.network import Encoder, SecondPassNetwork

_VOICE_SCALE = 8.0


@dataclass(frozen=True)
class SecondPassLosses:
    network: SecondPassNetwork
    anchor: Encoder  # as the network's was at the start
    has_segments: bool
    hmm: HmmObjective | None

    def __call__(self, batch: SecondPassBatch, bigram: torch.Tensor | None) -> dict[str, torch.Tensor]:
        network, labels = self.network, batch.labels
        frames, heard = network(batch.views)
        frames = frames[:, : labels.steps]
        found = self._voice_losses(frames, batch)
        if batch.texts is not None:
            found["text"] = self.text_loss(batch.texts, heard)
        if batch.clean is not None:
            found["anchor"] = self._anchor_loss(heard, batch) / ANCHORED_SHARE
        frames = frames.flatten(0, 1)
        if self.has_segments:
            found |= segmental_losses(network.segments, frames, labels, bigram)
        else:
            found["neighbours"] = neighbour_loss(network.segments.neighbours(frames), labels)
        return found | (self.hmm.state_losses(network.states(frames), labels, bigram) if self.hmm else {})

    def text_loss(self, texts: Texts, heard: torch.Tensor) -> torch.Tensor:
        """A token counts together with its twin, so that the decoder keeps what it knows of capitals."""
        scores = self.network.decoder(texts.tokens, heard[texts.rows], texts.is_scored).gather(1, texts.targets)
        has_twin = texts.targets[:, 0] != texts.targets[:, 1]
        return -(torch.where(has_twin, scores.logsumexp(dim=1), scores[:, 0]) * texts.weights).sum()

    def _anchor_loss(self, heard: torch.Tensor, batch: SecondPassBatch) -> torch.Tensor:
        """The decoder should get from the degraded speech what it once got from the clean.

        Without this, the phones of a few hours push aside the words and the languages that Whisper knew.
        """
        with torch.no_grad():
            _, wanted = self.anchor(batch.clean)
        errors = (heard - wanted).square().mean(dim=2) / wanted.var(dim=2)
        return (errors[:, : batch.labels.steps] * (batch.labels.step_units > 0)).sum()

    def _voice_losses(self, frames: torch.Tensor, batch: SecondPassBatch) -> dict[str, torch.Tensor]:
        """Whether a frame is background, and whether two are of one voice: the louder need not be the speaker."""
        is_speech, voices = batch.labels.step_units > 0, functional.normalize(self.network.voice(frames), dim=2)
        speaker = functional.normalize((voices * batch.is_sample[..., None]).sum(1, keepdim=True), dim=2)
        is_same = _VOICE_SCALE * ((voices * speaker).sum(dim=2) - 0.5)
        is_compared = (is_speech | batch.is_background) & ~batch.is_sample
        return {
            "background": _binary(self.network.background(frames)[..., 0], batch.is_background).sum(),
            "voice": (_binary(is_same, is_speech) * is_compared).sum(),
        }


def _binary(logits: torch.Tensor, truths: torch.Tensor) -> torch.Tensor:
    return functional.binary_cross_entropy_with_logits(logits, truths.float(), reduction="none")
