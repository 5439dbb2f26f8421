import json
import subprocess
import sys

import pytest


@pytest.fixture
def oasis(tmp_path):
    def run(*arguments, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        command = [sys.executable, "-m", "oasis", "grammar", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")

    return run


def test_match_prints_one_json_object(oasis):
    done = oasis("match", "lights", "Dim the kitchen to forty!", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout) == {
        "status": "match",
        "text": "dim the kitchen to forty",
        "rule": "dim",
        "slots": {"room": "kitchen", "level": 40},
        "tags": [],
    }


def test_no_match_is_no_failure_and_says_what_could_follow(oasis):
    done = oasis("match", "g", "turn up", "--rule", "turn", g="public <turn> = turn (on | off); public <up> = turn up;")
    assert (done.returncode, done.stdout) == (0, "no-match\ngot as far as: turn\ncould follow: off, on\n")


def test_check_reports_every_fault(oasis):
    done = oasis("check", "g", g="#JSGF V1.0; grammar g;\npublic <a> = <nmae>;\n<name> = (x;\n<b> = /z/ y;")
    assert (done.returncode, done.stdout) == (2, "")
    assert [line.split(" ")[0] for line in done.stderr.splitlines()] == ["g:2:", "g:3:", "g:4:"]
    assert "did you mean 'name'?" in done.stderr


def test_check_helps_the_author_and_strict_refuses(oasis):
    done = oasis("check", "g", g="grammar g;\npublic <a> = zorblax (two | too);\n<lost> = x;")
    assert done.returncode == 0
    assert [line.split(" ")[0] for line in done.stderr.splitlines()] == ["g:1:", "g:3:"]
    for expected in ("  zorblax = zor-blaks | ", '"two" and "too" sound the same', "  zorblax too\n"):
        assert expected in done.stdout
    assert oasis("check", "g", "--strict").returncode == 2


def test_words_without_a_pronunciation_fail_only_against_a_named_lexicon(oasis):
    done = oasis("check", "g", g="#JSGF V1.0; grammar g; public <a> = да | нет;", words="да D AA\n")
    assert (done.returncode, done.stderr.count("cannot be pronounced")) == (0, 2)
    done = oasis("check", "g", "--lexicon", "words")
    assert (done.returncode, done.stderr.count("cannot be pronounced")) == (2, 1)
