"""Is the speaker done? The best unfinished sentence competes with the best complete one, and with the free loop."""

from typing import Literal

from oasis.recognizer.confidence.competitors import scale_of
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.search.topology import in_units

Progress = Literal["complete", "in doubt", "unfinished", "outside"]

# In units of the scores' spread, as the confidence's margins are.
_LEAD = 3.0  # a swallowed word may put a complete sentence so far behind
_LOSS = 1.5  # for each phone; other talk that is forced into the grammar loses more against the free loop


def progress_of(task: Task, utterance: Utterance) -> Progress:
    if task.is_phones or (observation := utterance.observation) is None:
        return "outside"
    decoding = task.decoder.begin(task.search)
    decoding.step(observation.table)
    complete, leader = decoding.end(), decoding.leader()
    path, n_phones = in_units(leader, task.model.topology), len(task.phones_of(leader))
    if not n_phones:
        return "outside"
    scale = scale_of(task, path, observation.table)
    loss = observation.free_scores.sum() - sum(each.g1 - task.penalty * each.penalised for each in leader.segments)
    if loss > _LOSS * n_phones * scale:
        return "outside"
    if complete and task.phones_of(complete[0]) == task.phones_of(leader):
        return "complete"
    return "in doubt" if complete and leader.score - complete[0].score < _LEAD * scale else "unfinished"
