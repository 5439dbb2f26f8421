"""The inputs in ../shared/faults that earlier releases misheard, each with its right result."""

import pytest

import oasis
import oasis.audio


@pytest.fixture
def heard(shared):
    def heard(audio, grammar=None, **options):
        path = shared / audio if "speech/" in audio else shared / "faults" / audio
        return oasis.Recognizer(grammar or path.with_name("g.gram"), **options).recognize(path)

    return heard


def test_a_beep(heard):
    assert heard("beep/beep.wav").reason == "no speech"
    assert heard("beep/beep-then-stop.wav").text == "stop"


def test_an_extra_please(heard, shared):
    assert heard("extra-word/please.wav").text == heard("extra-word/plain.wav").text == "turn on the kitchen light"
    tasks = shared / "speech" / "tasks"
    polite, plain = (
        heard(f"extra-word/{name}.wav", tasks / "orders.xml", lexicon=tasks / "extra.dict")
        for name in ("order-please", "order")
    )
    assert polite and polite.slots == plain.slots


@pytest.mark.parametrize(
    "audio",
    ["near-miss/unlock.wav", "near-miss/decrease.wav", "speech/dev/an4/an3-mblw-b.opus"],
)
def test_a_near_miss(audio, heard, shared):
    assert heard(audio, shared / "faults/near-miss/g.gram").reason == "not in grammar"


def test_a_digit_short(heard):
    assert heard("speech/dev/an4/cen6-mcrt-b.opus", "builtin:digits?length=5").slots == {"digits": "15206"}
    assert not heard("speech/dev/an4/cen6-mcrt-b.opus", "builtin:digits?length=6")


@pytest.mark.xfail(reason='every source hears the M of "minutes" as the end of "nineteen"', strict=True)
def test_ninety(heard):
    assert heard("ninety/ninety.wav").slots in ({"number": 90}, {})


def test_fifty(heard, shared):
    assert heard("timers/fifty.flac", shared / "faults/timers/g.yaml").slots in ({"minutes": 50}, {})


@pytest.mark.parametrize(
    ("audio", "grammar", "language"),
    [
        *((f"unlisted/{name}", "g.gram", None) for name in ("bathroom", "sit-down", "stop-the-vacuum", "turn-down")),
        *((f"timers/{name}", "g.yaml", None) for name in ("an-hour", "half-an-hour", "seven-and-a-half")),
        ("spanish-opposite/desactiva", "g.txt", "es"),
    ],
)
def test_what_the_grammar_lacks(audio, grammar, language, heard, shared):
    grammar = (shared / "faults" / audio).with_name(grammar)
    assert heard(f"{audio}.flac", grammar, language=language).reason == "not in grammar"


def test_the_same_meaning(heard, shared):
    assert heard("same-meaning/a.flac", shared / "faults/same-meaning/g.yaml").confidence > 0.9


@pytest.mark.parametrize(
    ("said", "wake", "expected"),
    [
        ("hey-market", ["hey marcus"], []),
        ("hey-chatterbox", ["okay chatterbox"], []),
        ("hey-chatterbox", ["okay chatterbox", "hey chatterbox"], ["hey chatterbox"]),
        ("hey-jarvis-stop", ["hey jarvis", "hey jarvis stop"], ["hey jarvis stop"]),
    ],
)
def test_wake_twins(said, wake, expected, shared):
    blocks = oasis.audio.blocks(shared / f"faults/wake-twins/{said}.flac", 16000)
    assert [result.text for result in oasis.Recognizer(wake=wake).stream(blocks, 16000)] == expected


def test_homophones(heard):
    result = heard("homophone/anne.wav", nbest=2)
    assert result and [each.confidence for each in result.alternatives] == pytest.approx([0.5, 0.5], abs=0.08)
