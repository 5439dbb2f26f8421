"""From a recording and its transcript to the times of words and phones.

The phones of a free loop are compared with the whole transcript's. Where the two plainly agree, both are cut into
chunks, so a missing page costs only its own chunk. Each is then searched with a language that may skip or add words.
"""

import os
import tempfile
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from oasis import audio as audio_files
from oasis.alignment.anchors import Anchor, anchors
from oasis.alignment.chunk import ChunkAligner, Placed
from oasis.alignment.doubts import confidences, doubts_in
from oasis.alignment.records import AlignedWord, Alignment, Phone
from oasis.alignment.score_cache import ScoreCache
from oasis.alignment.unknown_word import UNKNOWN
from oasis.corpus.markup import tokens_of
from oasis.errors import LexiconError, UsageError
from oasis.features.streaming import RATE
from oasis.language.tokens import without_symbols
from oasis.language.transcript import Spellings
from oasis.model import DEFAULT_MODEL, Model
from oasis.recognizer.task import Phones, Task
from oasis.search import Solution
from oasis.search.topology import in_units

_MOST_IN_MEMORY = 64 << 20  # bytes of scores


class Aligner:
    """Aligns recordings of any length with transcripts that may be flawed. Threads may share it."""

    def __init__(
        self,
        *,
        model: Model | str | os.PathLike[str] = DEFAULT_MODEL,
        lexicon: str | os.PathLike[str] | Mapping[str, str] | None = None,
        threshold: float | None = None,
    ) -> None:
        """
        model, lexicon: as for a `Recognizer`.
        threshold: a word with less confidence is marked as a poor fit. The default is 0.5.
        """
        if threshold is not None and not 0 <= threshold <= 1:
            raise UsageError(f"the threshold must lie between 0 and 1, not {threshold}")
        model = model if isinstance(model, Model) else Model.load(model)
        self._model = model if lexicon is None else replace(model, lexicon=model.lexicon.extended(lexicon, model.units))
        self._threshold = 0.5 if threshold is None else threshold
        self._task = Task.of(self._model, Phones(ngram=False))

    def align(
        self,
        audio: audio_files.AudioInput,
        text: str,
        rate: int | None = None,
        *,
        offset: float = 0.0,
        duration: float | None = None,
        channel: int | None = None,
    ) -> Alignment:
        """Find each token of `text` in the audio, which is given as to `Recognizer.recognize`."""
        if not isinstance(text, str):
            raise UsageError(f"the transcript must be text, not {type(text).__name__}")
        typed, step = tokens_of(text), self._model.front_end.step
        tokens = [token.text for token in typed]
        spellings = self._spellings([token.text for token in typed if token.kind == "word"])
        guessed = set(filter(self._is_guessed, spellings))
        spellings |= {token.text: UNKNOWN for token in typed if token.kind == "unknown word"}
        is_speech = [token.kind != "no speech" for token in typed]
        spoken = [index for index, token in enumerate(tokens) if is_speech[index] and spellings.get(token)]
        with tempfile.SpooledTemporaryFile(_MOST_IN_MEMORY) as file:
            cache = ScoreCache(file)
            blocks = audio_files.blocks(
                audio, RATE, source_rate=rate, offset=offset, duration=duration, declip=True, channel=channel
            )
            try:
                free, n_samples = self._decode_freely(blocks, cache)
            except OSError as cause:
                raise UsageError(f"{tempfile.gettempdir()}: cannot keep the scores: {cause.strerror}") from cause
            heard = [phone for phone in in_units(free, self._model.topology).segments if phone.unit]
            said = [spellings[tokens[index]] for index in spoken]
            cuts = [Anchor(0, 0), *anchors(heard, said), Anchor(len(said), free.segments[-1].end)] if heard else []
            placed = self._place(cache, free, said, [tokens[index] in guessed for index in spoken], cuts)

        def seconds(frame: int) -> float:
            return round(offset + min(frame * step, n_samples / RATE), 3)

        words = [AlignedWord(token) for token in tokens]
        rated = confidences({index: word.shortfall for index, (_, word) in placed.items()}, len(said))
        for index, (origin, (segments, _)) in placed.items():
            phones = [
                Phone(self._model.units[each.unit], seconds(origin + each.start), seconds(origin + each.end))
                for each in segments
            ]
            if phones := [phone for phone in phones if phone.start < phone.end]:  # the last frame may be padding
                at = spoken[index]
                words[at] = AlignedWord(tokens[at], phones[0].start, phones[-1].end, rated[index], phones)
        start, end = seconds(0), round(offset + max(n_samples / RATE, 0.001), 3)
        sought = [word for word in compress(words, is_speech) if spellings.get(word.word) != ()]
        speech = [(seconds(phone.start), seconds(phone.end)) for phone in heard]
        return Alignment(
            audio=audio_files.name_of(audio),
            status="match" if any(word.phones for word in words) else "no-match",
            text=" ".join(tokens),
            start=start,
            end=end,
            words=words,
            doubts=doubts_in(sought, speech, start, end, self._threshold),
        )

    def _spellings(self, tokens: Sequence[str]) -> dict[str, Spellings]:
        """Mere punctuation has none. A token that the lexicon or the model cannot say is left out."""
        lexicon, numbers = self._model.lexicon, {unit: index for index, unit in enumerate(self._model.units) if index}
        try:
            said = lexicon.pronounce_all(tokens)
        except LexiconError:
            said = {}
            for token in set(tokens):
                for form in token, without_symbols(token).strip():  # "♪", "love❤️"
                    with suppress(LexiconError):
                        said[token] = said.get(token) or (lexicon.pronounce(form) if form else ())
        spellings = {}
        for token, variants in said.items():
            usable = [variant for variant in variants if variant and set(variant) <= numbers.keys()]
            if usable or not variants:
                spellings[token] = tuple(tuple(numbers[unit] for unit in variant) for variant in usable)
        return spellings

    def _is_guessed(self, token: str) -> bool:
        try:
            return self._model.lexicon.is_guessed(token)
        except LexiconError:  # it is said without its symbols
            return False

    def _decode_freely(self, blocks: Iterable[np.ndarray], cache: ScoreCache) -> tuple[Solution, int]:
        """Score the audio once. Returns the free loop's path and the number of samples."""
        scoring, decoding = self._model.begin_scoring(), self._task.free_loop.begin(self._task.free_search)

        def push(samples: np.ndarray, last: bool) -> int:
            for scores in scoring.push(samples, last):
                table = self._model.fusion.table(scores)
                cache.write(table)
                decoding.step(table)
            return len(samples)

        n_samples = sum(push(block, False) for block in blocks) + push(np.empty(0, np.float32), True)
        return next(iter(decoding.end()), Solution(0.0, ())), n_samples

    def _place(
        self,
        cache: ScoreCache,
        free: Solution,
        said: Sequence[Spellings],
        is_guessed: Sequence[bool],
        cuts: Sequence[Anchor],
    ) -> dict[int, tuple[int, Placed]]:
        """The words that were found, each with the frame that its times count from."""
        starts = [segment.start for segment in free.segments]
        placed: dict[int, tuple[int, Placed]] = {}
        for (first, start), (stop, end) in pairwise(cuts):
            path = [
                segment._replace(start=segment.start - start, end=segment.end - start)
                for segment in free.segments[bisect_left(starts, start) : bisect_left(starts, end)]
            ]
            chunk = ChunkAligner(self._model, self._task.free_search, cache.read(start, end), path)
            found = chunk.align(said[first:stop], is_guessed[first:stop])
            placed |= {first + index: (start, word) for index, word in found.items()}
        return placed
