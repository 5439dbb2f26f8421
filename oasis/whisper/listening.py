"""Whisper's view of one utterance: the probability of any text, and the text that it would write by itself."""

import threading
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from oasis.features.streaming import RATE
from oasis.language.tokens import trimmed
from oasis.sources.sentences import ScoredText
from oasis.whisper.checkpoints import FineTuned, Published
from oasis.whisper.network import Decoding, Network
from oasis.whisper.tokens import Tokens, letters_of, spelled

_latest = threading.local()  # each thread's last `Listening`: the confidence and calibration come back to it
_AT_ONCE = 64  # tokens; each has a row as long as the vocabulary
_DRAFTED = 8  # tokens
_BEAM, _MOST_HYPOTHESES = 4.0, 4  # of the search for free text
_TOKENS_A_SECOND = 20  # in the scripts that need the most
_STOPS, _PAUSES = (".", "?", "!", "..."), (",", "-")


class _Node(NamedTuple):
    """What may follow a prefix."""

    number: int  # in the `Decoding`
    log_probabilities: np.ndarray  # (n_tokens,)


class Listening:
    """Texts that begin alike share the work, and so does Whisper's own reading as far as it agrees with one."""

    def __init__(self, network: Network, samples: np.ndarray, language: str | None) -> None:
        """language: a code that Whisper has, or None to let it choose."""
        self._network, self._tokenizer, self._language = network, network.tokenizer, language
        self._most_tokens = min(6 + _TOKENS_A_SECOND * len(samples) // RATE, network.sizes.max_target_positions - 8)
        self._decoding = Decoding(network, network.checkpoint.mel(samples))
        self._lead_in = network.checkpoint.lead_in(samples) if isinstance(network.checkpoint, FineTuned) else 0
        self._end, self._punctuates = network.special("endoftext"), isinstance(network.checkpoint, Published)
        self._stops, self._pauses = (self._marks(marks if self._punctuates else ()) for marks in (_STOPS, _PAUSES))
        self.clear()

    def clear(self) -> None:
        """Forget the texts. In 8 bits, a text's score depends a little on those that it is scored with."""
        self._decoding.clear()
        self._nodes: dict[Tokens, _Node] = {}
        self._scores: dict[str, ScoredText] = {}
        self._own: ScoredText | None = None
        self._guide: tuple[float, Tokens] = (-np.inf, ())  # the best text that was scored, after its score
        self.no_speech = 0.0  # its log probability, once a text has been scored

    @property
    def frames(self) -> np.ndarray:
        """A second pass's, one for each 20 ms, and a few more."""
        return self._decoding.frames[self._lead_in :]

    def scores(self, texts: Sequence[str]) -> list[ScoredText]:
        new = {text: spelled(self._tokenizer, text) for text in set(texts) - self._scores.keys()}
        self._reach((*tokens, *self._stops[:1]) for tokens, _ in new.values())
        self._scores |= {text: self._score(*pair) for text, pair in new.items()}
        self._guide = max([self._guide, *((self._scores[text].total, tokens) for text, (tokens, _) in new.items())])
        return [self._scores[text] for text in texts]

    def has_scored(self, text: str) -> bool:
        return text in self._scores

    def own_reading(self) -> ScoredText:
        """Greedy decoding. It gives up where it runs on well beyond the texts that were scored."""
        if self._own is None:
            most = min(max(map(len, self._nodes), default=0) * 3 // 2 + 6, self._most_tokens)
            (tokens,) = self._searched((), 1, most)
            self._own = max(map(self._ended, self._without_echoes(tokens)), key=lambda own: own.total)
        return self._own

    def write(self, beginning: str) -> list[ScoredText]:
        """The best texts that begin so, and the best that begins as it likes. The words have no case or punctuation."""
        self.clear()
        found = self._searched(spelled(self._tokenizer, beginning)[0], _MOST_HYPOTHESES, self._most_tokens)
        found += self._searched((), 1, self._most_tokens) if beginning else []
        texts = [self._ended(self._without_echoes(tokens)[-1]) for tokens in dict.fromkeys(found)]
        return [text._replace(words=[trimmed(word.lower()) for word in text.words]) for text in texts]

    def _searched(self, beginning: Tokens, count: int, most_tokens: int) -> list[Tokens]:
        """Beam search. The texts that end, best first, or else the best that has reached the most tokens."""
        growing, ended = {beginning: 0.0}, dict[Tokens, float]()
        for _ in range(len(beginning), most_tokens):
            self._reach(tokens + self._draft(tokens) for tokens in growing if tokens not in self._nodes)
            longer: dict[Tokens, float] = {}
            for tokens, score in growing.items():
                row = self._nodes[tokens].log_probabilities
                longer |= {(*tokens, int(at)): score + row[at] for at in np.flatnonzero(row >= row.max() - _BEAM)}
            best = sorted(longer, key=lambda tokens: -longer[tokens])[:count]
            ended |= {tokens[:-1]: longer[tokens] for tokens in best if tokens[-1] == self._end}
            least = max([longer[best[0]], *ended.values()]) - _BEAM
            growing = {tokens: longer[tokens] for tokens in best if tokens[-1] != self._end and longer[tokens] >= least}
            if not growing:
                break
        return sorted(ended, key=lambda tokens: -ended[tokens])[:count] or [*growing][:1]

    def _draft(self, tokens: Tokens) -> Tokens:
        """Speculative decoding: a call costs as much as ten tokens, and a text soon rejoins the guide."""
        guide, last = self._guide[1], len(tokens) - 1
        if same := [at for at, token in enumerate(guide) if (token,) == tokens[-1:]]:
            return guide[min(same, key=lambda at: abs(at - last)) + 1 :][:_DRAFTED]
        return guide[last + 1 :][:1]

    def _without_echoes(self, tokens: Tokens) -> list[Tokens]:
        """The whole, and the first beginning that the rest only repeats: in a short window Whisper often does that."""
        whole = letters_of(self._tokenizer.decode(list(tokens)))
        for length in range(1, len(tokens)):
            first = letters_of(self._tokenizer.decode(list(tokens[:length])))
            if 0 < 2 * len(first) <= len(whole) and (first * len(whole)).startswith(whole):
                return [tokens, tokens[:length]]
        return [tokens]

    def _ended(self, tokens: Tokens) -> ScoredText:
        while tokens and tokens[-1] in self._stops:
            tokens = tokens[:-1]
        self._reach([(*tokens, *self._stops[:1])])
        return self._score(tokens, tokens)

    def _prompt(self) -> list[int]:
        special, language = self._network.special, self._language
        prompt = [special("startoftranscript"), special("notimestamps")]
        if self._network.is_multilingual:
            first, stop = prompt[0] + 1, special("translate")
            chosen = (
                special(language)
                if language
                else first + self._decoding.extend(prompt[:1], [-1])[0, first:stop].argmax()
            )
            prompt[1:1] = chosen, special("transcribe")
        return prompt

    def _reach(self, prefixes: Iterable[Tokens]) -> None:
        """Runs the decoder on each prefix of these that it has not had. The empty one is the prompt."""
        new = sorted({each[:length] for each in prefixes for length in range(len(each) + 1)} - self._nodes.keys())
        for start in range(0, len(new), _AT_ONCE):
            self._extend(new[start : start + _AT_ONCE])

    def _extend(self, prefixes: Sequence[Tokens]) -> None:
        """In one call. The parent of each is a node already, or comes before it."""
        tokens, parents, numbers = list[int](), list[int](), dict[Tokens, int]()
        first = len(self._decoding)
        for prefix in prefixes:
            if prefix:
                tokens.append(prefix[-1])
                parents.append(numbers[prefix[:-1]] if prefix[:-1] in numbers else self._nodes[prefix[:-1]].number)
            else:
                tokens = self._prompt()
                first = len(self._decoding)  # choosing the language has added a node
                parents = [-1, *range(first, first + len(tokens) - 1)]
            numbers[prefix] = first + len(tokens) - 1
        # A published Whisper says "no speech" after the prompt's first token, and a second pass by ending at once.
        wanted = [number - first for number in numbers.values()] + [0] * (() in numbers and self._punctuates)
        rows = self._decoding.extend(tokens, parents, wanted)
        self._nodes |= {p: _Node(numbers[p], row[: self._end + 1]) for p, row in zip(prefixes, rows, strict=False)}
        if () in numbers:
            no_speech = self._network.special("notimestamps") - 1
            self.no_speech = float(rows[-1, no_speech] if self._punctuates else rows[0, self._end])

    def _score(self, tokens: Tokens, twins: Tokens) -> ScoredText:
        """Whisper is unsure of commas and capitals, which say nothing of the words. So a token is scored together with
        its twin, and given that no comma or hyphen came in its place."""
        steps = []
        for at, (token, twin) in enumerate(zip(tokens, twins, strict=True)):
            row = self._nodes[tokens[:at]].log_probabilities
            elsewhere = sum(np.exp(row[mark]) for mark in self._pauses if mark != token) if at else 0.0
            steps.append(min(np.logaddexp.reduce(row[list({token, twin})]) - np.log(max(1 - elsewhere, 1e-3)), 0))
        last, stopped = (self._nodes[prefix].log_probabilities for prefix in (tokens, (*tokens, *self._stops[:1])))
        ending = np.logaddexp(last[self._end], np.logaddexp.reduce(last[self._stops]) + stopped[self._end])
        starts = [at for at, token in enumerate(tokens) if not at or self._tokenizer.decode([token]).startswith(" ")]
        spans = [slice(*pair) for pair in pairwise([*starts, len(tokens)])]
        words = [self._tokenizer.decode(list(tokens[span])).strip() for span in spans]
        return ScoredText(words, [float(sum(steps[span])) for span in spans], float(ending))

    def _marks(self, marks: Sequence[str]) -> list[int]:
        return [self._tokenizer.encode(mark, add_special_tokens=False).ids[0] for mark in marks]


def listening_to(network: Network, samples: np.ndarray, language: str | None) -> Listening:
    """The thread's last one, if it is of the same."""
    if getattr(_latest, "key", None) != (network, language) or not np.array_equal(_latest.samples, samples):
        _latest.listening = Listening(network, samples, language)
        _latest.key, _latest.samples = (network, language), samples.copy()
    return _latest.listening
