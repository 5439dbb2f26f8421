"""The same encoder with an HMM's head: states for each frame, trained by cross-entropy and then by MMI."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from oasis.training.data.records import TrainingData, on_grid
from oasis.training.encoder.architecture import Architecture
from oasis.training.encoder.batches import Batch
from oasis.training.encoder.device import on_device
from oasis.training.encoder.hmm_mmi import hmm_mmi_gradient
from oasis.training.encoder.labels import Labels
from oasis.training.encoder.losses import PHONE_BONUS, labelled_frames, neighbour_loss, with_gradient
from oasis.training.encoder.network import EncoderNetwork, Pointwise

STATE_EXPONENT = 0.5  # under which sequence training runs: frames are not independent


class HmmNetwork(nn.Module):
    def __init__(self, n_units: int, n_states: int, architecture: Architecture) -> None:
        """n_states: in each unit."""
        super().__init__()
        self.architecture, width = architecture, architecture.fine_width
        self.encoder = EncoderNetwork(architecture)
        self.states = Pointwise(width, n_units * n_states)
        self.neighbours = Pointwise(width, 2 * n_units)  # the same training aid as the segmental network has


@dataclass(frozen=True)
class HmmObjective:
    self_loops: np.ndarray  # (n_units, n_states): log probabilities of staying
    log_priors: np.ndarray  # (n_units * n_states,)

    @classmethod
    def of(cls, data: TrainingData, n_states: int, step: float) -> "HmmObjective":
        """Counted in the alignments, with each segment shared equally among its states."""
        frames, visits = np.full(len(data.units), 2.0 * n_states), np.ones(len(data.units))
        for utterance in data.training:
            spans, units = on_grid(utterance.alignment, step, np.iinfo(np.int32).max)
            np.add.at(frames, units, spans[:, 1] - spans[:, 0])
            np.add.at(visits, units, 1)
        staying = np.clip(1 - n_states * visits / frames, 0.05, 0.95)
        log_priors = np.log(frames / frames.sum() / n_states).repeat(n_states)
        return cls(np.log(staying)[:, None].repeat(n_states, axis=1), log_priors.astype(np.float32))

    def losses(self, network: HmmNetwork, batch: Batch, bigram: torch.Tensor | None) -> dict[str, torch.Tensor]:
        frames = labelled_frames(network.encoder, batch)
        neighbours = neighbour_loss(network.neighbours(frames), batch.labels)
        return self.state_losses(network.states(frames), batch.labels, bigram) | {"neighbours": neighbours}

    def state_losses(
        self, logits: torch.Tensor, labels: Labels, bigram: torch.Tensor | None
    ) -> dict[str, torch.Tensor]:
        log_states, n_states = functional.log_softmax(logits, dim=1), self.self_loops.shape[1]
        states = n_states * labels.step_units + (n_states * labels.progress).long()
        result = {"states": functional.nll_loss(log_states, states.flatten(), reduction="sum")}
        if bigram is not None:
            scores = STATE_EXPONENT * (log_states - on_device(self.log_priors)).unflatten(0, states.shape)
            entering = torch.cat([bigram[:, :1], bigram[:, 1:] * np.exp(PHONE_BONUS)], dim=1)
            staying = torch.from_numpy(np.exp(self.self_loops))
            loss, gradient = hmm_mmi_gradient(scores, labels.units, labels.bounds, entering, staying)
            result["states-mmi"] = with_gradient(loss, scores, gradient)
        return result
