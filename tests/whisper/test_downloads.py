import re

import pytest

from oasis import ModelError
from oasis.whisper import files

hub, settings = pytest.importorskip("huggingface_hub"), pytest.importorskip("huggingface_hub.constants")
NAME = "whisper-base"
PINNED, OTHER = files.REVISIONS[NAME], "a" * 40


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, and no network. Calling it stores files as the client does."""
    monkeypatch.setattr(settings, "HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr(settings, "HF_HUB_OFFLINE", True)
    repository = tmp_path / f"models--openai--{NAME}"

    def store(commit, names=files.FILES, is_main=False):
        (folder := repository / "snapshots" / commit).mkdir(parents=True, exist_ok=True)
        for name in names:
            (folder / name).touch()
        if is_main:
            (repository / "refs").mkdir()
            (repository / "refs" / "main").write_text(commit)
        return folder

    return store


def test_the_pinned_commit_is_downloaded_and_wins_over_a_branch_that_has_moved(cache, monkeypatch):
    cache(OTHER, is_main=True)
    monkeypatch.setattr(hub, "hf_hub_download", lambda _, file, revision: cache(revision, [file]))
    files.download(NAME)
    assert files.folder_of(NAME).name == PINNED
    assert all(re.fullmatch("[0-9a-f]{40}", commit) for commit in files.REVISIONS.values())


@pytest.mark.parametrize("commit", [PINNED, OTHER])
def test_a_copy_of_the_main_branch_is_found_offline(cache, commit, caplog):
    folder = cache(commit, is_main=True)
    files.download(NAME)
    assert files.folder_of(NAME) == folder
    assert ("Another revision serves" in caplog.text) == (commit == OTHER)


def test_a_download_that_broke_off_is_not_taken_for_whole(cache):
    cache(PINNED, files.FILES[:2])
    with pytest.raises(ModelError, match=r"cannot be downloaded.*Check the network"):
        files.download(NAME)
    with pytest.raises(ModelError, match="has not been downloaded"):
        files.folder_of(NAME)
