"""`Recognizer`: a grammar and a model, ready for files and streams."""

from __future__ import annotations

import copy
import logging
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from oasis import audio as audio_files
from oasis.errors import UsageError
from oasis.features.streaming import RATE
from oasis.language.declared import declared_language
from oasis.language.grammar import Grammar
from oasis.language.rules import DICTATION
from oasis.language.speech.fillers import checked_fillers
from oasis.model import DEFAULT_MODEL, Model
from oasis.model.calibration import NOT_CALIBRATED
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.free_text import transcriber_of, why_no_free_text
from oasis.recognizer.task import Phones, Task
from oasis.recognizer.utterance import Utterance
from oasis.results import Result
from oasis.search import Decoder

if TYPE_CHECKING:
    from oasis.audio import AudioInput, Encoding
    from oasis.recognizer.lattices.records import Lattice
    from oasis.recognizer.live.listener import Chunk, Listener
    from oasis.sources import SentenceSource

_log = logging.getLogger(__name__)
_MOST_REMEMBERED = 1_000_000  # extensions; beyond it a long-lived recogniser starts afresh, so that memory stays flat
_MOST_ALTERNATIVES = 100
_MOST_WARNINGS = 20


class Recognizer:
    """Recognises the sentences of one grammar. Threads may share it, and no result depends on an earlier one."""

    def __init__(
        self,
        grammar: Grammar | Phones | str | os.PathLike[str] | None = None,
        *,
        model: Model | str | os.PathLike[str] = DEFAULT_MODEL,
        lexicon: str | os.PathLike[str] | Mapping[str, str] | None = None,
        threshold: float | None = None,
        nbest: int | None = None,
        fillers: Iterable[str] | None = None,
        rescore: SentenceSource | str | os.PathLike[str] | None = None,
        wake: str | Iterable[str] | Mapping[str, float | None] | None = None,
        wake_threshold: float | None = None,
        language: str | None = None,
        transcribe: bool = False,
    ) -> None:
        """
        grammar: a `Grammar`, a grammar file, the name of a bundled one, or `Phones()`.
        model: a `Model`, a model's folder, or the name of a bundled one.
        lexicon: a file of pronunciations, or `{"Siobhan": "shiv awn"}`. They win over the model's.
        threshold: the least confidence of a match. 0 turns rejection off. By default the model's, or 0 for `Phones`.
        nbest: how many `alternatives` a result lists.
        fillers: words that may stand around a sentence and are left out of the result. `[]` allows none.
        rescore: "none" for the first pass alone. "whisper-tiny", "whisper-base", "whisper-small" or a folder that holds
            Whisper takes the second pass's place, and a sentence source joins it.
        wake: a wake word, or several. Only a command after one counts. Without a grammar, only they are reported.
            A mapping gives each its own threshold.
        wake_threshold: the least confidence of a wake word that has none of its own.
        language: that of the words, such as "de". The default is the one that the grammar declares.
        transcribe: a refusal of speech gives it as free text, in `heard`.
        """
        if threshold is not None and not 0 <= threshold <= 1:
            raise UsageError(f"the threshold must lie between 0 and 1, not {threshold}")
        if nbest is not None and not 1 <= nbest <= _MOST_ALTERNATIVES:
            raise UsageError(f"nbest must lie between 1 and {_MOST_ALTERNATIVES}, not {nbest}")
        if grammar is None and not wake:
            raise UsageError('give a grammar, such as "lights", or a wake word')
        if wake_threshold is not None and not wake:
            raise UsageError("a wake threshold goes with a wake word")
        if not isinstance(grammar, Grammar | Phones | str | os.PathLike | None):
            raise UsageError(
                f"a grammar is a Grammar or a file, not {type(grammar).__name__}; see Grammar.from_phrases"
            )
        grammar = Grammar.load(grammar) if isinstance(grammar, str | os.PathLike) else grammar
        model = model if isinstance(model, Model) else Model.load(model)
        language = declared_language(grammar, model.lexicon) if language is None else language
        if language is not None or rescore is not None:
            from oasis.model.variants import with_language, with_rescorer

            model = model if language is None else with_language(model, language)
            model = model if rescore is None else with_rescorer(model, rescore, language)
        self._model = model if lexicon is None else replace(model, lexicon=model.lexicon.extended(lexicon, model.units))
        if threshold is None:  # a string of free phones always has some wrong, so its confidence is always low
            threshold = 0.0 if isinstance(grammar, Phones) else model.calibration.threshold
        self._threshold = threshold
        if threshold and (change := model.uncalibrated_change):
            _log.warning("%s", NOT_CALIBRATED.format(change))
        if threshold and (names := model.sentence_fusion.uncalibrated):
            _log.info("The confidence is calibrated without %s, which may move it.", ", ".join(names))
        self._nbest = nbest
        self._fillers = None if fillers is None else checked_fillers(fillers)
        self._wake_words, self._has_commands = None, grammar is not None
        if wake:
            from oasis.recognizer.live.wake import WakeWords

            self._wake_words = WakeWords(self._model, wake, wake_threshold)
            grammar = grammar or self._wake_words.grammar
        assert grammar is not None
        self._grammar = grammar
        self._transcriber = transcriber_of(self._model) if transcribe else None
        self._lock, self._warned_of = threading.Lock(), set[str]()
        self._revision = getattr(self._grammar, "revision", 0)
        self._task = self._new_task()

    @property
    def grammar(self) -> Grammar | Phones:
        """A change to it takes effect at the next utterance."""
        return self._grammar

    @property
    def model(self) -> Model:
        return self._model

    @property
    def threshold(self) -> float:
        return self._threshold

    @property
    def wake(self) -> tuple[str, ...]:
        return tuple(self._wake_words.thresholds) if self._wake_words else ()

    @property
    def guessed(self) -> dict[str, tuple[str, ...]]:
        """The words that no lexicon has, each with the phones that were guessed for it."""
        tasks = [self._current_task(), *([self._wake_words.task] if self._wake_words else [])]
        return {word: phones for task in tasks if task.grammar for word, phones in task.grammar.guessed.items()}

    @property
    def left_out(self) -> dict[str, str]:
        """The grammar's words that cannot be pronounced, each with its place and cause. Their phrases never match."""
        spoken = self._current_task().grammar
        return {} if spoken is None else dict(spoken.left_out)

    def recognize(
        self,
        audio: AudioInput,
        rate: int | None = None,
        *,
        offset: float = 0.0,
        duration: float | None = None,
        channel: int | None = None,
        encoding: Encoding | None = None,
    ) -> Result:
        """Recognise one utterance: a path, a binary file, bytes, or an array of samples with its `rate`.

        offset, duration: the part to take, in seconds. Times still count from the start of the recording.
        channel: the one to take, counted from 0. By default they are mixed.
        encoding: "mu-law" or "a-law", for raw samples that are not 16-bit.
        With wake words it gives the first command that follows one, or without a grammar the first wake word.
        """
        blocks = audio_files.blocks(
            audio,
            RATE,
            source_rate=rate,
            offset=offset,
            duration=duration,
            declip=True,
            channel=channel,
            encoding=encoding,
        )
        if self._wake_words is not None:
            from oasis.recognizer.live.session import Session

            result = Session(self._model, self._commands, self._wake_words, origin=offset).first_result(blocks)
            return replace(result, audio=audio_files.name_of(audio))
        utterance, held = Utterance(self._current_task(), offset), np.empty(0, np.float32)
        for block in blocks:
            if min(len(held), len(block)) > RATE:  # short blocks are joined, as each push has a fixed cost
                utterance.push(held)
                held = held[:0]
            held = np.concatenate([held, block]) if len(held) else block
        utterance.push(held, last=True)
        return replace(utterance.end(), audio=audio_files.name_of(audio))

    def lattice(
        self,
        audio: AudioInput,
        rate: int | None = None,
        *,
        beam: float = 10.0,
        offset: float = 0.0,
        duration: float | None = None,
        channel: int | None = None,
    ) -> Lattice:
        """The readings of one utterance that score within `beam` of the best. The rest is as in `recognize`."""
        from oasis.recognizer.lattices.building import lattice_of

        where = {"offset": offset, "duration": duration, "channel": channel}
        samples = audio_files.load(audio, RATE, source_rate=rate, declip=True, **where)  # type: ignore[arg-type]
        found = lattice_of(self._current_task(), score_audio(self._model, samples), beam, offset)
        return replace(found, audio=audio_files.name_of(audio))

    def listener(
        self,
        rate: int,
        *,
        channels: int = 1,
        encoding: Encoding | None = None,
        end_silence: float | None = 0.8,
        incomplete_silence: float = 2.0,
        no_input: float | None = None,
        speech_start: bool = False,
        partials: bool = False,
    ) -> Listener:
        """Begin a stream that you push samples into, from an audio callback for example.

        A chunk is an array or raw bytes, of any size. Bytes and flat arrays interleave `channels`.
        encoding: of the bytes: "mu-law", "a-law", or by default "pcm", which is 16-bit little-endian.
        end_silence: the pause that ends an utterance, in seconds. With None, all until `end` is one utterance.
        incomplete_silence: the same, where a sentence of the grammar is unfinished. It is never the shorter.
        no_input: give a "no-match" if nobody begins within so many seconds of the start, a result or `begin_turn`.
        speech_start: also give a result with the status "speech-start" as soon as somebody begins.
        partials: also give the words so far, with the status "partial", whenever they change.
        """
        from oasis.recognizer.live.endpointing import Timeouts
        from oasis.recognizer.live.listener import Listener
        from oasis.recognizer.live.session import OneUtterance, Session

        converter = audio_files.ChunkConverter(rate, RATE, channels, declip=True, encoding=encoding)
        if second_pass := self._model.second_pass:
            second_pass.network()  # now, or loading it would hold up the first utterance that is in doubt
        if end_silence is not None:
            timeouts = Timeouts(end_silence, incomplete_silence, no_input)
            session = Session(self._model, self._commands, self._wake_words, timeouts, speech_start, partials)
            return Listener(converter, session)
        if self._wake_words is not None or no_input is not None or speech_start:
            raise UsageError("wake words, no_input and speech_start need an end silence")
        return Listener(converter, OneUtterance(self._current_task(), partials))

    def stream(self, chunks: Iterable[Chunk], rate: int, **options: Any) -> Iterator[Result]:
        """Give all the chunks to a `listener` with these options, and yield its results."""
        return self.listener(rate, **options).stream(chunks)

    @property
    def _commands(self) -> Callable[[], Task] | None:
        return self._current_task if self._has_commands else None

    def _new_task(self, free_loop: Decoder | None = None) -> Task:
        task = Task.of(self._model, self._grammar, free_loop, self._fillers)
        left_out = task.grammar.left_out if task.grammar else {}
        causes = {word: f"{cause}; the phrases that hold it are left out" for word, cause in left_out.items()}
        if task.grammar and DICTATION in task.grammar.wildcards and (lack := why_no_free_text(self._model)):
            causes = {DICTATION.text: f"{lack}. Until then, the sentences that hold free text are refused"} | causes
        new, self._warned_of = [causes[word] for word in causes if word not in self._warned_of], set(causes)
        for cause in new[:_MOST_WARNINGS]:
            _log.warning("%s", cause)
        if len(new) > _MOST_WARNINGS:
            _log.warning("and %d more such words; oasis grammar check --all lists them", len(new) - _MOST_WARNINGS)
        # With rejection off the caller wants the nearest sentence, however far the beam has left it behind.
        return replace(
            task,
            threshold=self._threshold,
            nbest=self._nbest,
            retries=self._threshold == 0,
            transcriber=self._transcriber,
        )

    def _unrefused(self, result: Result, recognize: Callable[[Recognizer], Result]) -> Result:
        """For measuring: what a result would be with rejection off. recognize: how it was got."""
        if result.status != "no-match" or not self._threshold:
            return result
        twin = copy.copy(self)  # it shares the states that are expanded
        twin._threshold, twin._task = 0.0, replace(self._current_task(), threshold=0.0, retries=True)
        return recognize(twin)

    def _current_task(self) -> Task:
        with self._lock:
            revision = getattr(self._grammar, "revision", 0)
            if revision != self._revision or self._task.remembered > _MOST_REMEMBERED:
                self._task = self._new_task(self._task.free_loop)
                self._revision = revision
            return self._task
