import http.client
import json
from urllib.parse import urlsplit

import numpy as np
import pytest
import soundfile

from oasis.playground.clips import clip_of
from oasis.playground.grammar_file import ChangedOnDisk, GrammarFile
from oasis.playground.kept import KeptClips


def send(server, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(server.address).netloc)
    body = json.dumps(body) if isinstance(body, dict) else body
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body, headers)
    with connection.getresponse() as response:
        data = response.read()
        return response.status, json.loads(data) if "json" in response.headers["Content-Type"] else data


def check(server, text):
    return send(server, "/api/check", {"text": text, "model": "en"})[1]


def test_every_example_is_sound_and_matches_its_own_samples(server):
    examples = send(server, "/api/status", {})[1]["examples"]
    assert len(examples) == 6
    for title, text in examples.items():
        found = check(server, text)
        of_the_suffix = [False] * (title == "A list of phrases")  # a warning, since the file is a .gram
        assert [each["is_error"] for each in found["faults"]] == of_the_suffix and found["samples"], title
        for sample in found["samples"]:
            assert send(server, "/api/match", {"text": text, "typed": sample})[1]["status"] == "match", title


def test_faults_come_with_their_lines(server):
    found = check(server, "#JSGF V1.0;\ngrammar a;\npublic <a> = go <b>;\n<c> = x <d>;\n")
    assert [(each["line"], each["is_error"]) for each in found["faults"]] == [(3, True), (4, True)]
    found = check(server, "#JSGF V1.0;\ngrammar a;\npublic <a> = start the roombot;\n<unused> = x;\n")
    assert [(each["line"], each["is_error"]) for each in found["faults"]] == [(4, False)]
    assert found["guessed"][0].startswith("roombot = room-b") and found["samples"] == ["start the roombot"]
    found = check(server, 'intents:\n  A:\n    data:\n      - sentences: ["on"\n      - sentences: ["off"]\n')
    assert [(each["line"], each["is_error"]) for each in found["faults"]] == [(4, True)]


def test_a_grammar_reads_no_file_outside_its_folder(server):
    outside, inside = server.folder.parent / "secret.gram", server.folder / "near.gram"
    for path in outside, inside:
        path.write_text(f"#JSGF V1.0;\ngrammar {path.stem};\npublic <word> = {path.stem}ly hidden;\n")
    (server.folder / "link.gram").symlink_to(outside)

    def srgs(address):
        return f"#ABNF 1.0;\nlanguage en;\nroot $a;\n$a = $<{address}#word>;\n"

    assert check(server, srgs("near.gram"))["samples"] == ["nearly hidden"]
    texts = [srgs(each) for each in ("../secret.gram", outside, outside.as_uri(), "link.gram", "%2e%2e/secret.gram")]
    texts += [srgs("secret.gram").replace("root", "base <../>;\nroot")]
    texts += [f"#JSGF V1.0;\ngrammar {own};\nimport <secret.*>;\npublic <a> = <word>;\n" for own in ("a.b", "a")]
    entity = f'<!DOCTYPE GRAMMAR [<!ENTITY e SYSTEM "{outside.as_uri()}">]>'
    texts += [f'{entity}<GRAMMAR><RULE NAME="a" TOPLEVEL="ACTIVE"><P>&e;</P></RULE></GRAMMAR>']
    for text in texts:
        found = check(server, text)
        assert found["faults"][0]["is_error"] and "hidden" not in json.dumps(found), text


def test_only_its_own_page_is_served(server):
    own, save = server.address.rstrip("/"), {"text": "spoilt", "replaces": server.grammar}
    assert send(server, "/api/status", {}, Origin=own, Sec_Fetch_Site="same-origin")[0] == 200
    assert send(server, "/", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document")[0] == 200  # a link
    assert send(server, "/", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="iframe")[0] == 403
    for headers in [
        {"Origin": "http://other.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec_Fetch_Site": "same-site"},
        {"Host": "other.test", "Origin": "http://other.test"},
        {"Host": "127.0.0.1.other.test:80"},
    ]:
        assert send(server, "/api/save", save, **headers)[0] == send(server, "/api/listen", **headers)[0] == 403
    assert server.file.read_text() == server.grammar


def test_bad_requests_are_told_why(server, tmp_path):
    soundfile.write(tmp_path / "long.wav", np.zeros(21 * 8000), 8000)
    asked = {"text": server.grammar, "model": "en", "clip": "no sound", "is_forced": False}
    for path, body, status, cause in [
        ("upload", bytes(20_000_001), 413, "20 MB at most"),
        ("upload", (tmp_path / "long.wav").read_bytes(), 400, "may last 20 s"),
        ("upload", b"no sound at all", 400, "cannot be used"),
        ("check", b"[", 400, "JSON object"),
        ("check", {"text": "\ud800", "model": "en"}, 400, "UTF-8"),
        ("check", {"text": 1, "model": "en"}, 400, "cannot be a int"),
        ("check", {"text": "a" * 1_000_001, "model": "en"}, 400, "1 MB at most"),
        ("check", {"text": "a", "model": "../en"}, 400, "no model"),
        ("hear", asked, 400, "JSON object"),
        ("keep", {"clip": "AA==", "right": ""}, 400, "cannot be used"),
        ("open", {"name": "../long.wav"}, 400, "has no clip"),
        ("remove", {"name": "home.gram"}, 400, "has no clip"),
    ]:
        answer = send(server, f"/api/{path}", body)
        assert answer[0] == status and cause in answer[1]["error"], answer


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_saved_file_keeps_its_form(encoding, line_end, tmp_path):
    (path := tmp_path / "g.txt").write_bytes(f"the café is open{line_end}".encode(encoding))
    path.chmod(0o600)
    (tmp_path / "link.txt").symlink_to(path)
    file = GrammarFile(tmp_path / "link.txt")
    file.save("the café is shut\nno\n", replaces=file.read())
    assert path.read_bytes() == f"the café is shut{line_end}no{line_end}".encode(encoding)
    assert path.stat().st_mode & 0o777 == 0o600
    file.save("日本\n", replaces=file.read())
    with pytest.raises(ChangedOnDisk):
        file.save("lost", replaces="the café is open\n")
    assert file.read() == "日本\n"


def test_rows_that_the_user_added_stay(tmp_path):
    own = ['{"audio_filepath": "../mine.wav", "text": "a", "speaker": "ann"}', "half a row"]
    (tmp_path / "clips.jsonl").write_text("\n".join(own))
    kept = KeptClips(tmp_path)
    for count, text in (1600, "first"), (3200, "second"):
        kept.keep(clip_of(np.zeros(count, np.float32)), text)
    kept.remove(next(iter(kept.all())))
    assert [clip.text for clip in kept.all().values()] == ["second"] and len(list(tmp_path.glob("*.wav"))) == 1
    assert kept.manifest.read_text().splitlines()[:2] == own
