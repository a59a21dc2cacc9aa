"""Child processes that live as long as their parent."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Supervisor(threading.Thread):
    """Keeps one `work` process running, with these additions to the environment."""

    def __init__(self, **environment: str) -> None:
        super().__init__(daemon=True)
        self._environment = os.environ | environment | {"PYTHONPATH": os.pathsep.join(sys.path)}
        self._stopping = threading.Event()
        self._child: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        command = [sys.executable, "-m", "railway_ops", "work", "--parent", str(os.getpid())]
        while not self._stopping.is_set():
            self._child = subprocess.Popen(command, env=self._environment)
            self._child.wait()
            self._stopping.wait(1)

    def stop(self) -> None:
        self._stopping.set()
        if self._child:
            self._child.terminate()
            self.join(10)


@contextmanager
def alongside(function: Callable[[], None]) -> Iterator[None]:
    """Run it in a fork of this process meanwhile. When either ends so does the other, and both are started afresh."""
    parent, leaving = os.getpid(), threading.Event()

    def run() -> None:
        end_with(parent)
        function()

    def watch() -> None:
        child.join()
        if not leaving.is_set():
            os.kill(parent, signal.SIGTERM)

    child, watcher = multiprocessing.get_context("fork").Process(target=run), threading.Thread(target=watch)
    child.start()
    watcher.start()
    try:
        yield
    finally:
        leaving.set()
        child.terminate()
        watcher.join()


def end_with(parent: int) -> None:
    """A parent that is killed cannot stop its child, so the child watches for that."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()
