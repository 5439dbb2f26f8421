"""Each route, with what the library gives for the same audio as the truth."""

import io
import json

import numpy as np
import pytest
import soundfile

import oasis
from tests.server.serving import (
    LINE,
    PAUSE,
    SAMPLE,
    TEXT,
    ask,
    asterisk_call,
    asterisk_result,
    metric,
    model,
    pieces,
    recognizer,
    send,
    served,
    socket_to,
    vosk_results,
)


@pytest.fixture(scope="module")
def port():
    with served("lights", "yes-no") as server:
        yield server.port


@pytest.fixture(scope="module")
def openai(port):
    library = pytest.importorskip("openai")
    http = library.DefaultHttpxClient(trust_env=False)
    with library.OpenAI(
        base_url=f"http://127.0.0.1:{port}/v1", api_key="none", max_retries=0, http_client=http
    ) as client:
        yield client


def g711(data, subtype):
    soundfile.write(file := io.BytesIO(), np.frombuffer(data, "<i2"), 8000, subtype, format="RAW")
    return file.getvalue()


def test_openai_s_client(openai):
    def transcribed(file=SAMPLE, model="lights", **options):
        return openai.audio.transcriptions.create(file=file, model=model, **options)

    assert [each.id for each in openai.models.list()] == ["lights", "yes-no"]
    assert openai.models.retrieve("yes-no").id == "yes-no"
    whole = transcribed(response_format="verbose_json", timestamp_granularities=["word"])
    expected = recognizer("lights").recognize(SAMPLE).as_dict() | {"audio": SAMPLE.name}
    assert expected.items() <= type(whole).model_validate(whole.to_dict()).to_dict().items()
    assert whole.duration == pytest.approx(soundfile.info(SAMPLE).duration, abs=0.001)
    assert transcribed(model="whisper-1").text == TEXT
    assert transcribed(model="yes-no", response_format="verbose_json").reason == "not in grammar"
    assert transcribed(("call.ulaw", g711(LINE, "ULAW")), response_format="text") == TEXT + "\n"
    assert transcribed(response_format="srt").splitlines()[2] == TEXT
    assert [each.type for each in transcribed(stream=True)] == ["transcript.text.delta", "transcript.text.done"]


def test_openai_s_client_is_told_what_is_wrong(openai):
    soundfile.write(hours := io.BytesIO(), np.zeros(8000 * 600, np.int16), 8000, format="FLAC")
    for options, status, cause in [
        ({"model": "light"}, 404, "the server has: lights, yes-no"),
        ({"model": str(SAMPLE.with_name("dim.gram"))}, 404, "no grammar is named"),
        ({"model": "builtin:digits"}, 404, "no grammar is named"),
        ({"response_format": "xml"}, 400, "verbose_json"),
        ({"file": ("notes.wav", b"no sound")}, 400, "notes.wav: not audio"),
        ({"file": (str(SAMPLE), b"")}, 400, "empty"),
        ({"file": ("long.flac", hours.getvalue())}, 400, "30 s at most"),
        ({"file": ("big.wav", bytes(26 << 20))}, 413, "size"),
    ]:
        with pytest.raises(Exception, match=cause) as raised:
            openai.audio.transcriptions.create(**{"file": SAMPLE, "model": "lights", **options})
        assert raised.value.status_code == status


def test_vosk_s_protocol(port):
    call = LINE + PAUSE + LINE
    expected = list(recognizer("lights").stream([call], 8000))
    with socket_to(port) as socket:
        replies = [ask(socket, piece) for piece in pieces(call, 3199)] + [ask(socket, '{"eof" : 1}')]
        assert list(socket) == []
    results = [each for each in replies if "partial" not in each]
    assert [(each["text"], each["slots"], each["confidence"]) for each in results] == [
        (TEXT, {"room": "kitchen", "level": 40}, each.confidence) for each in expected
    ]
    assert results[1]["result"] == [
        {"word": each.word, "start": each.start, "end": each.end, "conf": each.confidence} for each in expected[1].words
    ]
    assert any(each.get("partial", "").startswith("dim the") for each in replies[: replies.index(results[0])])
    assert replies[replies.index(results[0]) + 1] == {"partial": ""}


def test_gathering_the_audio_delays_no_result(port):
    listener = recognizer("lights").listener(8000)
    frames = pieces(LINE + PAUSE, 640)
    [expected] = [at for at, frame in enumerate(frames) if any(listener.push(frame))]
    with socket_to(port) as socket:
        assert [at for at, frame in enumerate(frames) if "text" in ask(socket, frame)] == [expected]


def test_vosk_s_config_changes_the_grammar_between_turns(port):
    with socket_to(port, "/?model=yes-no") as socket:
        socket.send('{"config": {"sample_rate": 8000.0, "encoding": "a-law", "words": 0, "speech_start": true}}')
        turn = g711(LINE + PAUSE, "ALAW")
        assert [each["status"] for piece in pieces(turn, 800) if "status" in (each := ask(socket, piece))] == [
            "speech-start",
            "no-match",
        ]
        for config, text in [
            ({"model": "lights"}, TEXT),
            ({"phrase_list": ["Dim the KITCHEN to forty", "stop", "[unk]"]}, "Dim the KITCHEN to forty"),
            ({"phrase_list": ["forty fifty the hall", "to kitchen dim"]}, TEXT),
            ({"phrase_list": ["open the door", "close the window"]}, ""),
        ]:
            socket.send(json.dumps({"config": config}))
            [result] = vosk_results(socket, turn)
            assert result["text"] == text and "result" not in result
        assert ask(socket, {"eof": 1})["text"] == ""


def test_vosk_s_reset_and_long_messages_lose_no_result(port):
    with socket_to(port) as socket:
        socket.send('{"config": {"max_alternatives": 5}}')
        first, second = ask(socket, LINE + PAUSE + LINE + PAUSE + LINE), ask(socket, b"")
        third, _, fourth = ask(socket, {"reset": 1}), ask(socket, LINE), ask(socket, {"eof": 1})
    assert [each["alternatives"][0]["text"] for each in (first, second, third, fourth)] == [TEXT] * 4
    assert fourth["result"][0]["start"] - third["result"][0]["start"] == pytest.approx(len(LINE) / 16000, abs=0.1)


def test_an_edit_reaches_a_stream_that_is_open(tmp_path):
    (path := tmp_path / "own.txt").write_text(TEXT)
    with served(("own", lambda: oasis.Recognizer(path, model=model()))) as server, socket_to(server.port) as socket:
        ask(socket, LINE)
        path.write_text(TEXT.upper() + "\n")
        assert [each["text"] for each in vosk_results(socket, PAUSE + LINE + PAUSE)] == [TEXT, TEXT.upper()]


@pytest.mark.parametrize(("codec", "subtype"), [("ulaw", "ULAW"), ("alaw", "ALAW"), ("slin", "PCM_16")])
def test_asterisk_s_codecs(port, codec, subtype):
    with asterisk_call(port, codec, language="en-US") as call:
        assert call.answer == {"response": "setup", "id": "1", "codecs": [{"name": codec}]}
        result = asterisk_result(call, g711(LINE + PAUSE, subtype))
    assert result.pop("score") in range(500, 1001) and result == {"text": TEXT, "grammar": "lights", "best": 0}


def test_a_dialplan_s_turns(port):
    def get(name):
        return ask(call, {"request": "get", "id": "3", "params": [name]})["params"][name]

    def change(**params):
        return ask(call, {"request": "set", "id": "2", "params": params})

    with asterisk_call(port, grammar="yes-no") as call:
        assert asterisk_result(call, LINE + PAUSE) == {"text": "", "score": 0, "grammar": "yes-no", "best": 0}
        assert get("reason") == "not in grammar"
        call.send(LINE[:16000])  # and the turn times out
        assert change(grammar="lights") == {"response": "set", "id": "2"}
        assert asterisk_result(call, LINE + PAUSE)["text"] == TEXT
        assert (get("slots.level"), get("slots.room"), get("slots.colour"), get("rule")) == ("40", "kitchen", "", "dim")
        call.send(LINE)
        assert get("slots") == ""  # those of the turn before
        assert [each["text"] for each in get("results")] == [TEXT] and get("results") == []
        assert "the server has" in change(grammar="light")["error_msg"]
        call.send(LINE + PAUSE)
        assert get("results") == [] and "error_msg" not in change(dtmf="1")
    with asterisk_call(port, "opus") as call:
        assert "ulaw" in call.answer["error_msg"]


def test_a_line_that_sends_nothing_in_silence_and_a_silent_caller():
    with served("lights", end_silence=0.5, incomplete_silence=0.5, no_input=1) as server:
        with asterisk_call(server.port) as call:
            assert asterisk_result(call, LINE)["text"] == TEXT
        with socket_to(server.port) as socket:
            assert vosk_results(socket, PAUSE)[0]["reason"] == "no speech"


def test_health_and_metrics():
    with served("lights") as server, socket_to(server.port) as socket:
        assert json.loads(send(server.port, "/health")[1])["status"] == "ready"
        vosk_results(socket, LINE + PAUSE + LINE[:16000] + PAUSE)
        for status in "match", "no-match":
            assert metric(server.port, "oasis_results_total", protocol="vosk", grammar="lights", status=status) == 1
        assert metric(server.port, "oasis_result_delay_seconds_count") == 2
        assert metric(server.port, "oasis_open_streams", protocol="vosk") == 1
