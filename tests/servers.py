"""A real installation in a folder of its own, driven through its command line."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

MANAGE = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]


class Installation:
    def __init__(self, folder):
        self.folder = folder
        inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        self.environment = inherited | {"RAILWAY_OPS_DATA": str(folder)}

    def run(self, *words, expect=0):
        done = subprocess.run([*MANAGE, *map(str, words)], env=self.environment, capture_output=True, text=True)
        assert done.returncode == expect, done.stdout + done.stderr
        return done.stdout + done.stderr if expect else done.stdout

    @contextmanager
    def serving(self, command="serve"):
        """Give its address. Afterwards it must stop cleanly, having logged no fault."""
        log = self.folder.parent / f"{self.folder.name}.log"
        with log.open("w") as errors:
            words = [*MANAGE, command, "--port", "0"]
            self.process = subprocess.Popen(
                words, env=self.environment, stdout=subprocess.PIPE, stderr=errors, text=True
            )
        with self.process:
            try:
                address = re.search(r"http://\S+", self.process.stdout.readline())
                assert address, log.read_text()
                yield address[0]
            finally:
                self.process.terminate()
        assert (self.process.returncode, "Traceback" in log.read_text()) == (0, False), log.read_text()


def text_of(pdf):
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    return " ".join(text.split())
