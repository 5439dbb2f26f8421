import subprocess
import sys
from urllib.parse import urlsplit

import pytest


class Server:
    grammar = "#JSGF V1.0;\ngrammar home;\npublic <dim> = dim the (kitchen | hall) to <builtin.number>;\n"

    def __init__(self, folder):
        self.folder, self.file, self.lexicon = folder, folder / "home.gram", folder / "words.txt"
        self.manifest, self.address = folder / "oasis-playground" / "clips.jsonl", "http://127.0.0.1:0/"
        self.reset()

    def reset(self):
        self.file.write_text(self.grammar)
        self.lexicon.write_text("Siobhan = shiv awn\n")
        for path in self.manifest.parent.glob("*"):
            path.unlink()

    def start(self):
        """On the same port as before."""
        line = [sys.executable, "-m", "oasis", "playground", "home.gram", "--lexicon", "words.txt", "--no-browser"]
        line += ["--port", str(urlsplit(self.address).port)]
        self.process = subprocess.Popen(
            line, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.process.stderr.read()

    def stop(self):
        self.process.terminate()
        assert "Traceback" not in self.process.communicate()[1] and self.process.returncode == 0


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    pytest.importorskip("aiohttp")
    (folder := tmp_path_factory.mktemp("playground") / "own").mkdir()
    (running := Server(folder)).start()
    yield running
    running.stop()
