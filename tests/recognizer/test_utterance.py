"""Every caller takes the one path, so tuning and calibration see what recognition sees."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import oasis
from oasis.evaluation.explanation import explain
from oasis.recognizer import acoustics
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.search.compiled.multi_stack import MultiStackDecoding
from oasis.training import tune
from oasis.training.tuning.random_grammars import RandomGrammars
from oasis.training.tuning.simulated_speech import SimulatedSpeech
from oasis.training.tuning.trials import simulated_trials
from tests.tones import RATE, WORDS, sounded, tone_model


@pytest.mark.parametrize("name", ["en", "en-classic", "en-hmm"])
def test_scores_that_are_kept_give_the_result_of_the_samples_each_time(name, speech):
    recognizer = oasis.Recognizer("lights", model=name, threshold=0, nbest=3)
    scored, expected = score_audio(recognizer.model, speech), recognizer.recognize(speech, RATE)
    for _ in range(2):
        result = Utterance.of(recognizer._current_task(), scored).end()
        assert [each.text for each in result.alternatives] == [each.text for each in expected.alternatives]
        assert result.confidence == pytest.approx(expected.confidence, abs=1e-3)


def test_the_best_alone_is_the_best(speech):
    task = Task.of(oasis.Model.load(), oasis.Grammar.load("lights"))
    scored = score_audio(task.model, speech)
    alone = Utterance.of(replace(task, best_only=True), scored)
    assert alone.solutions == Utterance.of(task, scored).solutions[:1]


def test_a_step_added_to_the_path_reaches_every_caller(monkeypatch, tone_clips):
    model, grammar = tone_model(), oasis.Grammar.from_phrases(WORDS)
    recognizer, samples = oasis.Recognizer(grammar, model=model, threshold=0), sounded(0.5, "cab", 0.5)[0]
    grammars = RandomGrammars([(0, (word,)) for word in WORDS], model.lexicon)

    def heard_by_each():
        speech = SimulatedSpeech(samples, ("cab",), (), 0)
        trials = simulated_trials(model, [speech], grammars, np.random.default_rng(0))
        return [
            recognizer.recognize(samples, RATE).text == "cab",
            [result.text for result in recognizer.stream(samples, RATE)] == ["cab"],
            explain(recognizer, samples).result.text == "cab",
            any(trial.evidence.sentence["contrast"] > 1 for trial in trials),
            tune(model, tone_clips, grammar, tries=10).error_before == 0,
        ]

    assert heard_by_each() == [True] * 5
    push = acoustics.Acoustics.push
    monkeypatch.setattr(acoustics.Acoustics, "push", lambda self, samples, last: push(self, 0 * samples, last))
    assert heard_by_each() == [False] * 5


def test_threads_end_their_searches_side_by_side(monkeypatch):
    recognizer = oasis.Recognizer(oasis.Grammar.from_phrases(WORDS), model=tone_model(), threshold=0)
    both_inside, end = threading.Barrier(2, timeout=30), MultiStackDecoding.end

    def end_together(decoding):
        both_inside.wait()
        return end(decoding)

    monkeypatch.setattr(MultiStackDecoding, "end", end_together)
    with ThreadPoolExecutor(2) as threads:
        results = threads.map(lambda word: recognizer.recognize(sounded(0.2, word, 0.2)[0], RATE), WORDS[:2])
        assert [result.text for result in results] == WORDS[:2]
