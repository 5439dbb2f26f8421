"""The inputs in ../shared/faults that release 0.1 misheard, each with its right result."""

import pytest

import oasis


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


def test_ninety(heard):
    result = heard("ninety/ninety.wav")
    assert result.slots == {"number": 90} or result.confidence < 0.7


def test_homophones(heard):
    result = heard("homophone/anne.wav", nbest=2)
    assert result and [each.confidence for each in result.alternatives] == pytest.approx([0.5, 0.5], abs=0.08)
