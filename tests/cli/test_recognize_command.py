import json
import shutil

import pytest

import oasis

SAID = "dim the kitchen to forty"


def manifest(folder, sample, **labels):
    shutil.copy(sample, folder / "a.wav")
    (folder / "set.jsonl").write_text(json.dumps({"audio_filepath": "a.wav", **labels}) + "\n")
    return folder / "set.jsonl"


def test_json_has_the_promised_fields(command, sample):
    done = command("recognize", "-g", "lights", "--json", sample)
    result = json.loads(done.stdout)
    assert list(result) == ["audio", "status", "text", "confidence", "rule", "slots", "tags", "words"]
    assert list(result["words"][0]) == ["word", "start", "end", "confidence"]
    assert (done.returncode, result["audio"], result["text"]) == (0, str(sample), SAID)


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_bad_file_gets_its_line_and_the_batch_goes_on(command, sample, tmp_path, jobs):
    bad = {"empty.wav": b"", "text.wav": b"no audio here", "cut.wav": sample.read_bytes()[:30]}
    for name, content in bad.items():
        (tmp_path / name).write_bytes(content)
    inputs = [*(tmp_path / name for name in [*bad, "missing.wav"]), sample]
    done = command("recognize", "-g", "lights", "--json", "--jobs", jobs, *inputs)
    results = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(result["audio"], result["status"]) for result in results] == [
        (str(path), "match" if path == sample else "error") for path in inputs
    ]
    assert all(result["error"].startswith(result["audio"]) for result in results[:4])
    assert done.returncode == 1 and "1 of 5 inputs succeeded" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give either -g"),
        (["-g", "nowhere.xml"], "nowhere.xml"),
        (["-g", "lights", "--model", "nowhere"], "no such model"),
        (["-g", "lights", "--threshold", "7"], "between 0 and 1"),
        (["-g", "lights", "--exponent", "phon=1"], "no source 'phon'"),
        (["-g", "lights", "--pruning", "Bean(3)"], "did you mean Beam"),
    ],
)
def test_a_wrong_call_ends_with_status_2(command, sample, arguments, message):
    done = command("recognize", sample, *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "Traceback" not in done.stderr


def test_guessed_pronunciations_are_listed(command, sample, tmp_path):
    (tmp_path / "g.gram").write_text("#JSGF V1.0;\ngrammar g;\npublic <g> = dim the kitchun to forty;\n")
    done = command("recognize", "-g", tmp_path / "g.gram", sample)
    assert "kitchun = kih-chun" in done.stderr and "dim the kitchun to forty" in done.stdout


def test_evaluate_counts_by_hand(command, sample, tmp_path):
    labels = manifest(tmp_path, sample, text="dim the hall to forty now", slots={"level": 40})
    figures = json.loads(command("evaluate", "-g", "lights", "--json", labels).stdout)
    expected = {"word_error": 33.33, "sentence_error": 100, "slot_error": 0, "correct": 66.67, "insertions": 0}
    expected["refusals"] = 0
    assert figures == {"clips": 1, **expected, "threshold": 0.5, "without_rejection": expected}


def test_tune_mends_a_bad_penalty_and_saves_the_model(command, sample, tmp_path):
    labels = manifest(tmp_path, sample, text=SAID)
    (tmp_path / "g.gram").write_text("#JSGF V1.0;\ngrammar g;\npublic <g> = (dim | the | kitchen | to | forty | a)+;\n")
    options = ["-g", tmp_path / "g.gram", "--g2", "Product(1, -40)", "--json"]
    found = json.loads(command("tune", labels, *options, "--tries", 100, "-o", tmp_path / "tuned").stdout)
    assert found["error_before"] > 50 and found["error_after"] == 0
    assert oasis.Model.load(tmp_path / "tuned").search.g2.insertion_penalty == found["insertion_penalty"]
