"""Wake words, by their typed text alone. Run `speed` while nothing else runs.

python benchmarks/wake.py [--model NAME] [--rescore NAME] [--every N] [alone|false|similar|scenes|orders|peer|speed ...]
"""

import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from _sets import SCENES, clips, cut_to_speech, language, print_row, run_parts, staged
from _voices import said

import oasis
from oasis.corpus import Clip
from oasis.evaluation.error_rates import ErrorRates
from oasis.features.streaming import RATE

WORDS = tuple(sorted({clip.text for clip in clips("wake")}))
MORE_WORDS = ("okay nabu", "hey jarvis", "hey mycroft", "alexa", "hey marcus", "okay robot")
VOICES = ("en_US-john-medium", "en_US-ljspeech-medium")
SIMILAR = {  # what is said in each wake word's place
    "hey marcus": ("hey market", "hey martin", "hey", "marcus", "okay marcus"),
    "okay nabu": ("okay now", "okay nabob", "okay", "nabu", "hey nabu"),
    "hey jarvis": ("hey travis", "hey service", "hey harvest", "jarvis", "hey jar"),
    "hey mycroft": ("hey microsoft", "hey microphone", "hey mike", "mycroft", "hey my craft shop"),
    "alexa": ("alex", "alexis", "election", "a lexus", "relax a bit"),
    "okay robot": ("okay robert", "okay rowing", "robot", "a robot", "okay rabbit"),
}
OTHER_WORDS = {  # the wake words that real recordings of each text must not set off
    "amelia": ("hey amelia", "cecilia", "amanda"),
    "athena": ("okay athena", "marina", "christina"),
    "hey chatterbox": ("okay chatterbox", "hey letterbox", "hey chatterbot"),
    "hey floyd": ("okay floyd", "hey floor", "hey freud"),
}
CHUNK = RATE // 50
Spoken = Sequence[tuple[Clip, np.ndarray]]


def spoken(name: str, every: int = 1) -> Spoken:
    return [(clip, clip.samples(RATE).clip(-1, 1)) for clip in clips(name)[::every]]


def background(every: int) -> list[np.ndarray]:
    return [samples for name in ("talk", "sounds") for _, samples in spoken(name, every)]


def missed(heard: Callable[[np.ndarray], Iterable[str]], wakes: Spoken) -> list[float]:
    """In percent: of all, then of each wake word."""
    is_missed = np.array([clip.text not in heard(samples) for clip, samples in wakes])
    texts = np.array([clip.text for clip, _ in wakes])
    return [100 * is_missed.mean(), *(100 * is_missed[texts == word].mean() for word in WORDS)]


def ours(model: oasis.Model) -> Callable[[np.ndarray], list[str]]:
    recognizer = oasis.Recognizer(model=model, wake=WORDS)
    return lambda samples: [result.text for result in recognizer.stream(samples, RATE)]


def alone(model: oasis.Model, every: int) -> None:
    recognizer, delays = oasis.Recognizer(model=model, wake=WORDS), []

    def heard(samples: np.ndarray) -> list[str]:
        listener, texts, padded = recognizer.listener(RATE), [], np.pad(samples, (0, RATE))
        for end in range(CHUNK, len(padded), CHUNK):
            for result in listener.push(padded[end - CHUNK : end]):
                texts.append(result.text)
                delays.append(end / RATE - result.words[-1].end)
        return texts

    print_row("Missed", "all", *WORDS)
    print_row("alone", *missed(heard, spoken("wake", every)))
    median, most, longest = np.percentile(delays, [50, 95, 100])
    print(f"Seconds from the word's end: median {median:.2f}, 95% within {most:.2f}, at most {longest:.2f}")


def false(model: oasis.Model, every: int) -> None:
    others, recognizer = background(every), oasis.Recognizer(model=model, wake=[*WORDS, *MORE_WORDS])
    woken, minutes = [result.text for result in recognizer.stream(others, RATE)], sum(map(len, others)) / RATE / 60
    print(f"False wakes of {len(recognizer.wake)} phrases in {minutes:.0f} minutes: {len(woken)}.", *woken)


def similar(model: oasis.Model, every: int) -> None:
    def percent(trials: Iterable[tuple[str, Iterable[np.ndarray]]]) -> tuple[int, float]:
        woken = []
        for phrase, recordings in trials:
            recognizer = oasis.Recognizer(model=model, wake=phrase)
            woken += [bool(list(recognizer.stream(samples, RATE))) for samples in recordings]
        return len(woken), 100 * np.mean(woken)

    def synthesised(texts: Iterable[str]) -> list[np.ndarray]:
        return [said(text, voice) for text in texts for voice in VOICES]

    real = {text: [samples for clip, samples in spoken("wake", 4 * every) if clip.text == text] for text in WORDS}
    print_row("What is said", "Tries", "Percent that wake")
    print_row("The phrase, synthesised", *percent((phrase, synthesised([phrase])) for phrase in SIMILAR))
    print_row("A part or a similar one", *percent((phrase, synthesised(texts)) for phrase, texts in SIMILAR.items()))
    print_row(
        "The same, by people", *percent((each, real[text]) for text in real for each in OTHER_WORDS.get(text, ()))
    )


def scenes(model: oasis.Model, every: int) -> None:
    """Inside a sentence, the wake word is cut to its sound and spliced into read speech that is as loud."""
    print_row("Missed", "all", *WORDS)
    for scene in SCENES:
        print_row(scene, *missed(ours(model), list(staged(scene, "wake", every))))
    sentences, inside = [cut_to_speech(samples) for _, samples in spoken("read")], []
    for index, (clip, samples) in enumerate(spoken("wake", every)):
        word, sentence = cut_to_speech(samples), sentences[index % len(sentences)][: 4 * RATE]
        head, tail = np.array_split(sentence * (word.std() / sentence.std()), 2)
        inside.append((clip, np.concatenate([head, word, tail]) / 2))
    print_row("inside a sentence", *missed(ours(model), inside))


def orders(model: oasis.Model, every: int) -> None:
    """Each order is cut to its words, and follows a wake word that is cut to its own and made as loud."""
    plain, waking = (oasis.Recognizer(language("orders"), model=model, wake=wake) for wake in (None, WORDS))
    spotting, wakes = oasis.Recognizer(model=model, wake=WORDS), []
    for _, samples in spoken("wake", 2):
        if (result := next(spotting.stream(samples, RATE), None)) is not None:
            wakes.append(samples[: round(result.words[-1].end * RATE)])
    by_itself, after, woken = [], [], []
    for index, (clip, samples) in enumerate(spoken("orders", every)):
        by_itself.append((clip, result := plain.recognize(samples, RATE)))
        order, wake = samples[round(result.words[0].start * RATE) if result else 0 :], wakes[index * 7 % len(wakes)]
        joined = np.concatenate([wake * (cut_to_speech(order).std() / cut_to_speech(wake).std()), order]) / 2
        after.append((clip, result := waking.recognize(joined, RATE)))
        woken += [after[-1]] if result.reason != "no wake word" else []
    print_row("Error", "The order alone", "After a wake word that is found alone", "Of those, where it was found again")
    print_row("orders", *(ErrorRates.of(each).error.percent for each in (by_itself, after, woken)))


def pocketsphinx(threshold: float) -> Callable[[np.ndarray], list[tuple[str, float]]]:
    """Gives each detection with its score. threshold: its logarithm to base 10, for each phone."""
    from pocketsphinx import Decoder

    decoder = Decoder(lm=None, loglevel="FATAL")
    decoder.add_word("chatterbox", "CH AE T ER B AA K S")  # as OASIS guesses it
    with tempfile.TemporaryDirectory() as folder:
        phones = [sum(len(decoder.lookup_word(word).split()) for word in phrase.split()) for phrase in WORDS]
        lines = [f"{phrase} /1e{round(threshold * count)}/\n" for phrase, count in zip(WORDS, phones, strict=True)]
        (path := Path(folder, "words")).write_text("".join(lines))
        decoder.add_kws("wake", str(path))
    decoder.activate_search("wake")

    def heard(samples: np.ndarray) -> list[tuple[str, float]]:
        decoder.start_utt()
        decoder.process_raw((samples * 32767).astype("<i2").tobytes(), full_utt=True)
        decoder.end_utt()
        return [(segment.word.strip(), segment.prob) for segment in decoder.seg() or ()]

    return heard


def peer(model: oasis.Model, every: int) -> None:
    """Each word gets the threshold that suits it best on these very recordings, which OASIS does not."""
    heard = pocketsphinx(-8)
    detected = [detection for samples in background(every) for detection in heard(samples)]
    scores = {word: sorted((score for text, score in detected if text == word), reverse=True) for word in WORDS}
    print_row("PocketSphinx: false wakes for each word", "Missed", *WORDS)
    for allowed in 0, 1:
        least = {word: next(iter(each[allowed:]), 0) for word, each in scores.items()}

        def accepted(samples: np.ndarray, least: dict[str, float] = least) -> list[str]:
            return [text for text, score in heard(samples) if score > least[text]]

        print_row(allowed, *missed(accepted, spoken("wake", every)))


def speed(model: oasis.Model, every: int) -> None:
    talk, recognizer = [samples for _, samples in spoken("talk", every)], oasis.Recognizer(model=model, wake=WORDS)
    heard, seconds = pocketsphinx(-1), []
    for listen in lambda: list(map(heard, talk)), lambda: list(recognizer.stream(talk, RATE)):
        start = time.process_time()
        listen()
        seconds.append(time.process_time() - start)
    print_row("Seconds of talk", "PocketSphinx", "OASIS", "Ratio")
    print_row(sum(map(len, talk)) // RATE, *seconds, f"{seconds[1] / seconds[0]:.2f}")


if __name__ == "__main__":
    run_parts(__doc__, alone, false, similar, scenes, orders, peer, speed)
