"""Who is let in, what a bad client costs, and how the server stops."""

import base64
import json
import os
import socket as sockets
import subprocess
import sys
import time

import pytest

from tests.server.serving import (
    LINE,
    PAUSE,
    SAMPLE,
    TEXT,
    ask,
    asterisk_call,
    asterisk_result,
    metric,
    send,
    served,
    socket_to,
    vosk_results,
)

websockets = pytest.importorskip("websockets")
ROUTE = "/v1/audio/transcriptions"
FORM = "multipart/form-data; boundary=b"


def test_foreign_hosts_and_pages_are_refused():
    with served("lights") as server:
        own = f"127.0.0.1:{server.port}"
        for host in own, "localhost", "[::1]:80", "speech.EXAMPLE:443":
            assert send(server.port, "/v1/models", Host=host, Origin=f"http://{host}")[0] == 200
        for path in "/", "/health", "/metrics", "/v1/models", "/absent":
            for host in "site.example", "localhost.site.example", "127.0.0.1.site.example:80", "192.0.2.1", "":
                assert send(server.port, path, Host=host)[0] == 403
            for origin in "http://site.example", "null", "http://127.0.0.1:1", f"http://{own}.site.example":
                assert send(server.port, path, Origin=origin)[0] == 403
        assert send(server.port, ROUTE, b"", Sec_Fetch_Site="cross-site")[0] == 403
        with pytest.raises(websockets.InvalidStatus, match="403"):
            socket_to(server.port, origin="http://site.example")


def test_a_token_guards_all_but_the_health(caplog):
    def basic(password):
        return "Basic " + base64.b64encode(f"name:{password}".encode()).decode()

    with served("lights", token="s3cret") as server:
        assert send(server.port, "/health")[0] == 200
        for path in "/", "/metrics", "/v1/models", ROUTE, "/?token=s3cre", "/?token=%ff":
            for wrong in "", "Bearer", "Bearer s3cret2", "Bearer é", "s3cret", "Basic é", basic(""):
                assert send(server.port, path, Authorization=wrong)[0] == 401
        for right in "Bearer s3cret", basic("s3cret"):
            assert send(server.port, "/metrics", Authorization=right)[0] == 200
        with socket_to(server.port, "/?token=s3cret") as socket:
            assert ask(socket, bytes(320)) == {"partial": ""}
    assert "s3cre" not in caplog.text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-g lights --http 0 --host 0.0.0.0", "needs a token"),
        ("-g lights --http 0 --host ::", "needs a token"),
        ("-g lights --http 0 --host=", "needs a token"),
        (f"-g lights --http 0 --token-file {os.devnull}", "one line"),
        (f"-g lights --token-file {os.devnull}", "go with --http"),
        ("-g lights --http 0 --end-silence 0", "0.1 to 30"),
        ("-g lights --http 0 --allow-host http://a:1", "a name alone"),
        ("-g digits -g builtin:digits?length=4", "two grammars are named 'digits'"),
    ],
)
def test_it_does_not_start(line, cause, run, monkeypatch):
    monkeypatch.delenv("OASIS_TOKEN", raising=False)
    monkeypatch.setattr("oasis.server.service.Service.run", None)  # whatever goes wrong, nothing listens
    status, _, message = run("serve", *line.split())
    assert status == 2 and cause in message


def test_beyond_loopback_wyoming_opens_only_when_it_is_asked_for(run, monkeypatch):
    async def no_run(service, servers):
        pass

    hosts = []
    monkeypatch.setenv("OASIS_TOKEN", "s3cret")
    monkeypatch.setattr("oasis.server.service.Service.run", no_run)
    monkeypatch.setattr("oasis.server.wyoming.events.Wyoming.serving", lambda _, host, port: hosts.append(host))
    for line in "--http 0", "--http 0 --uri tcp://0.0.0.0:0", "":
        assert run("serve", "-g", "yes-no", "--host", "0.0.0.0", *line.split())[0] == 0
    assert hosts == ["127.0.0.1", "0.0.0.0", "0.0.0.0"]


RUBBISH = [
    "hello",
    "[1]",
    "{}",
    "[" * 100_000,
    '{"config": 3}',
    '{"config": {"sample_rate": 1e999}}',
    '{"config": {"sample_rate": [8000]}}',
    '{"config": {"encoding": {}}}',
    '{"config": {"model": ["lights"]}}',
    json.dumps({"config": {"model": str(SAMPLE.with_name("dim.gram"))}}),
    '{"config": {"phrase_list": "lights"}}',
    '{"config": {"phrase_list": ["[unk]"]}}',
    '{"config": {"phrase_list": ["\\ud800"]}}',
    json.dumps({"config": {"phrase_list": ["a"] * 2001}}),
    b"OggS\0" + bytes(4000),
]


def test_rubbish_costs_only_its_sender(caplog):
    with served("lights") as server, socket_to(server.port) as good:
        ask(good, LINE[:16000])
        for message in RUBBISH:
            with socket_to(server.port) as socket:
                assert ask(socket, message)["status"] == "error", message
        with socket_to(server.port) as socket, pytest.raises(websockets.ConnectionClosed):
            ask(socket, bytes(9 << 20))
        with asterisk_call(server.port) as call:
            for request in (
                {"request": []},
                {"request": "get", "params": [{}]},
                {"request": "setup", "codecs": [{"name": {}}]},
            ):
                assert "error_msg" in ask(call, request)
        for body in b"", b"--b\r\nrubbish", b"--b\r\n\r\nx\r\n--b--", b"--b\r\n" + b"x" * 99_999:
            assert send(server.port, ROUTE, body, Content_Type=FORM)[0] == 400
        assert send(server.port, ROUTE, b"x", Content_Type="multipart/form-data")[0] == 400
        assert send(server.port, ROUTE, b"{}", Content_Type="application/json", Content_Encoding="gzip")[0] == 400
        for data in b"\x16\x03\x01 rubbish\r\n\r\n", b"GET / HTTP/1.1\r\nno header\r\n\r\n":
            with sockets.create_connection(("127.0.0.1", server.port)) as raw:
                raw.sendall(data)
                assert b" 400 " in raw.recv(100)
        assert vosk_results(good, LINE[16000:] + PAUSE)[0]["text"] == TEXT
    # The test's own client may trip over a connection that the server has cut.
    assert not any(record.exc_info for record in caplog.records if record.name != "websockets.client")


def test_phrases_are_words_and_never_a_grammar():
    with served("yes-no") as server, socket_to(server.port) as socket:
        phrases = [str(SAMPLE.with_name("dim.gram")), "lights", "builtin:number", "<builtin.number> {out = 1}"]
        socket.send(json.dumps({"config": {"phrase_list": phrases}}))
        assert [each["text"] for each in vosk_results(socket, LINE + PAUSE)] == [""]


def test_all_protocols_share_the_places_and_the_time():
    with served("lights", clients=3, timeout=1) as server:
        upload, idle, wyoming = (
            sockets.create_connection(("127.0.0.1", port), 30) for port in (server.port, server.port, server.wyoming)
        )
        with upload, idle, wyoming, socket_to(server.port) as stalled:
            head = f"POST {ROUTE} HTTP/1.1\r\nHost: localhost\r\nContent-Type: {FORM}\r\nContent-Length: 99\r\n\r\n"
            upload.sendall(head.encode())
            idle.sendall(b"GET /hea")
            while metric(server.port, "oasis_open_streams") < 3:
                pass
            assert send(server.port, ROUTE, b"")[0] == 503 and send(server.port, "/health")[0] == 200
            assert "within 1 s" in ask(stalled)["error"] and b" 408 " in upload.recv(100)
            assert b'"error"' in wyoming.recv(100) and idle.recv(100) == b""
        with socket_to(server.port) as socket:
            assert ask(socket, bytes(320)) == {"partial": ""}


def test_a_call_between_turns_keeps_its_place_until_another_needs_it():
    with served("lights", clients=1, timeout=0.3) as server, asterisk_call(server.port) as call:
        time.sleep(0.5)
        assert asterisk_result(call, LINE + PAUSE[:20_000])["text"] == TEXT
        time.sleep(0.8)
        with asterisk_call(server.port) as other:
            assert "codecs" in other.answer and "needs the place" in ask(call)["error_msg"]


def test_a_stream_s_utterances_and_messages_are_limited():
    with served("lights", seconds=1) as server, socket_to(server.port) as socket:
        assert [each["error"] for each in vosk_results(socket, LINE + PAUSE)] == ["an utterance may last 1 s at most"]
        for _ in range(1000):
            socket.pong()
        socket.pong()
        assert "within 1000 messages" in ask(socket)["error"]


def test_on_sigterm_open_utterances_get_their_results(tmp_path):
    (tmp_path / "token").write_bytes(b"\xef\xbb\xbfs3cret\r\n")
    line = "serve -g yes-no -g home=lights -g builtin:digits?length=4 --port 0 --http 0".split()
    line += "--token-file", "token", "--transcribe"
    environment = os.environ | {"PYTHONPATH": str(SAMPLE.parents[1])}
    options = {"cwd": tmp_path, "env": environment, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", "oasis", *line], **options) as process:
        try:
            wyoming, port = (
                int(next(each for each in process.stderr if "Serving" in each).rpartition(":")[2]) for _ in "ab"
            )
            names = json.loads(send(port, "/v1/models", Authorization="Bearer s3cret")[1])["data"]
            assert [each["id"] for each in names] == ["yes-no", "home", "digits"]
            with socket_to(port, "/?token=s3cret") as other:
                assert "kitchen" in ask(other, LINE + PAUSE)["heard"]
            path = "/?model=home&token=s3cret"
            with socket_to(port, path) as speaking, socket_to(port, path) as stalled:
                with sockets.create_connection(("127.0.0.1", wyoming), 60) as assist, assist.makefile("rb") as replies:
                    chunk = {"type": "audio-chunk", "data": {"rate": 8000, "width": 2, "channels": 1}}
                    events = {"type": "transcribe", "data": {"name": "home"}}, chunk | {"payload_length": len(LINE)}
                    assist.sendall(
                        "".join(json.dumps(each) + "\n" for each in events).encode() + LINE + b'{"type": "ping"}\n'
                    )
                    assert b"pong" in replies.readline()
                    ask(stalled, LINE), ask(speaking, LINE[:16000])
                    process.terminate()
                    while send(port, "/health")[0] != 503:
                        pass
                    assert ask(speaking, LINE[16000:] + PAUSE)["text"] == ask(stalled)["text"] == TEXT
                    assert TEXT.encode() in replies.read()
                assert list(speaking) == [] and speaking.close_code == 1001
            assert process.wait(60) == 0
        finally:
            process.kill()
        assert process.stderr.read() == ""
