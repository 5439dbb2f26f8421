"""Batches in several processes, and on a real Dask cluster on loopback, against one process."""

import json
import shutil

import pytest

RECOGNIZE = ("recognize", "-g", "g.gram", "--json", "clips.jsonl")
GRAMMAR = "#JSGF V1.0; grammar g; public <a> = dim the {} [to forty];"

# Scores nothing. The first worker that reaches its fifth call dies.
DYING = """
import itertools, os, pathlib
from dataclasses import dataclass
import numpy as np
import oasis

calls = itertools.count(1)

@oasis.plugin
@dataclass(frozen=True)
class Dying:
    def score_frames(self, frames):
        if next(calls) == 5 and pathlib.Path("alive").exists():
            pathlib.Path("alive").rename("died")
            os._exit(1)
        return np.zeros((len(frames), 1))
"""


@pytest.fixture
def oasis(tmp_path, sample, command):
    shutil.copy(sample, tmp_path / "a.wav")
    (tmp_path / "g.gram").write_text(GRAMMAR.format("kitchen"))
    rows = [{"audio": "a.wav", "offset": k / 200, "text": "dim the kitchen to forty"} for k in range(16)]
    rows[5]["audio"] = "missing.wav"
    (tmp_path / "clips.jsonl").write_text("\n".join(map(json.dumps, rows)))

    def run(*arguments):
        done = command(*arguments, cwd=tmp_path, timeout=300)
        assert "Traceback" not in done.stderr
        return done.returncode, done.stdout, done.stderr.splitlines()[-1]

    return run


@pytest.fixture(scope="module")
def scheduler():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=2, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
    ) as cluster:
        yield "--scheduler", cluster.scheduler_address


def test_jobs(oasis):
    alone = oasis(*RECOGNIZE)
    assert (alone[0], alone[2]) == (1, "15 of 16 inputs succeeded. Failed: missing.wav")
    assert oasis(*RECOGNIZE, "--jobs", "2") == alone


@pytest.mark.parametrize("call", [("align", "clips.jsonl", "--json"), ("evaluate", "-g", "g.gram", "clips.jsonl")])
def test_a_cluster_gives_the_same(oasis, scheduler, call):
    assert oasis(*call, *scheduler) == oasis(*call)


def test_workers_forget_the_last_runs_grammar(oasis, scheduler, tmp_path):
    assert oasis(*RECOGNIZE, *scheduler)[1].count("the kitchen") == 15
    (tmp_path / "g.gram").write_text(GRAMMAR.format("KITCHEN"))
    assert oasis(*RECOGNIZE, *scheduler)[1].count("the KITCHEN") == 15


def test_a_worker_dies_midway(oasis, scheduler, tmp_path):
    (tmp_path / "dying.py").write_text(DYING)
    command = (*RECOGNIZE, "--plugin", "dying.py", "--source", "Dying")
    alone = oasis(*command)
    (tmp_path / "alive").touch()
    assert oasis(*command, *scheduler) == alone
    assert (tmp_path / "died").exists() and alone[1].count('"match"') == 15


def test_wrong_calls(oasis, scheduler):
    assert oasis(*RECOGNIZE, *scheduler, "--jobs", "2")[:2] == (2, "")
    status, _, message = oasis(*RECOGNIZE, "--scheduler", "tcp://127.0.0.1:port")
    assert status == 2 and "cannot reach" in message
