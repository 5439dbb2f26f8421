"""The training losses. Every loss is a sum, to be divided by the steps in an update."""

import torch
from torch.nn import functional

from oasis.training.encoder.batches import Batch
from oasis.training.encoder.labels import LONGEST, Labels
from oasis.training.encoder.mmi import mmi_gradient
from oasis.training.encoder.network import EncoderNetwork, SegmentalHeads, SegmentalNetwork

FRAME_EXPONENT = 0.4  # the fusion under which sequence training runs; the other two exponents are 1
PHONE_BONUS = 2.0  # about what the bigram charges for a phone


def losses(network: SegmentalNetwork, batch: Batch, bigram: torch.Tensor | None) -> dict[str, torch.Tensor]:
    """Those of the heads, and the distance from a teacher."""
    frames = labelled_frames(network.encoder, batch)
    result = segmental_losses(network, frames, batch.labels, bigram)
    if batch.targets is not None:  # in a pause, the teacher did not hear the sounds that were added
        errors = (network.imitation(frames) - batch.targets).square().mean(dim=1)
        result["teacher"] = (errors * (batch.labels.step_units.flatten() > 0)).sum()
    return result


def segmental_losses(
    heads: SegmentalHeads, frames: torch.Tensor, labels: Labels, bigram: torch.Tensor | None
) -> dict[str, torch.Tensor]:
    """Each source's cross-entropy, and with a bigram the MMI loss of sequence training."""
    log_states, n_true = functional.log_softmax(heads.states(frames), dim=1), len(labels.span_units)
    thirds = (3 * labels.step_units - 2 + (3 * labels.progress).long()) * (labels.step_units > 0)
    phone_odds = heads.anti_phone(frames, labels.spans)[:, 0]
    is_phone = (torch.arange(len(phone_odds), device=frames.device) < n_true).float()
    result = {
        "frames": functional.nll_loss(log_states, thirds.flatten(), reduction="sum"),
        "neighbours": neighbour_loss(heads.neighbours(frames), labels),
        "phone": functional.cross_entropy(
            heads.phone(frames, labels.spans[:n_true]), labels.span_units, reduction="sum"
        ),
        "anti-phone": functional.binary_cross_entropy_with_logits(phone_odds, is_phone, reduction="sum"),
    }
    if bigram is not None:
        result["mmi"] = _mmi_loss(heads, frames, log_states, labels, bigram)
    return result


def labelled_frames(encoder: EncoderNetwork, batch: Batch) -> torch.Tensor:
    """The encoder's output, with the examples laid end to end."""
    return encoder(batch.views)[:, batch.first : batch.first + batch.labels.steps].flatten(0, 1)


def neighbour_loss(logits: torch.Tensor, labels: Labels) -> torch.Tensor:
    """Each frame guesses the phones before and after its own. logits: (n_frames, 2 * n_units)."""
    flat = labels.neighbours.flatten()
    return functional.cross_entropy(logits.reshape(len(flat), -1), flat, reduction="sum")


def with_gradient(loss: torch.Tensor, scores: torch.Tensor, gradient: torch.Tensor) -> torch.Tensor:
    """A loss whose derivative by the scores was worked out by hand."""
    surrogate = (scores * gradient).sum()
    return surrogate - surrogate.detach() + loss


def _mmi_loss(
    network: SegmentalHeads, frames: torch.Tensor, log_states: torch.Tensor, labels: Labels, bigram: torch.Tensor
) -> torch.Tensor:
    cells = torch.arange(len(frames) * LONGEST, device=frames.device)
    ends = cells // LONGEST + 1
    spans = torch.stack([(ends - 1 - cells % LONGEST).clamp(min=0), ends], dim=1)

    def fused(spans: torch.Tensor) -> torch.Tensor:
        scores = functional.log_softmax(network.phone(frames, spans), dim=1)
        scores = scores + functional.logsigmoid(network.anti_phone(frames, spans))
        return scores.add(network.frame_scores(log_states, spans), alpha=FRAME_EXPONENT)

    # Few segments have any occupancy, so find them without the cost of keeping gradients, and score those again.
    with torch.no_grad():
        by_frames = network.frame_scores(log_states, spans)
        (plausible,) = torch.where(by_frames.amax(dim=1) > -8 - 1.5 * (ends - spans[:, 0]))
        table = FRAME_EXPONENT * by_frames - 15
        table[plausible] = fused(spans[plausible])
    table[:, 1:] += PHONE_BONUS
    table = table.view(*labels.step_units.shape, LONGEST, -1)
    loss, gradient = mmi_gradient(table, labels.units, labels.bounds, bigram)
    gradient = gradient.reshape(len(spans), -1)
    (occupied,) = torch.where(gradient.abs().sum(dim=1) > 1e-3)
    return with_gradient(loss, fused(spans[occupied]), gradient[occupied])
