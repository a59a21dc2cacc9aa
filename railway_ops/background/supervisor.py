"""Running `work` as a child process that lives as long as its parent."""

import os
import signal
import subprocess
import sys
import threading
import time


class Supervisor(threading.Thread):
    """Keeps one `work` process running, with these options and these additions to the environment."""

    def __init__(self, *options: str, **environment: str) -> None:
        super().__init__(daemon=True)
        self._options = options
        self._environment = os.environ | environment | {"PYTHONPATH": os.pathsep.join(sys.path)}
        self._stopping = threading.Event()
        self._child: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        command = [sys.executable, "-m", "railway_ops", "work", "--parent", str(os.getpid()), *self._options]
        while not self._stopping.is_set():
            self._child = subprocess.Popen(command, env=self._environment)
            self._child.wait()
            self._stopping.wait(1)

    def stop(self) -> None:
        self._stopping.set()
        if self._child:
            self._child.terminate()
            self.join(10)


def end_with(parent: int) -> None:
    """A parent that is killed cannot stop its child, so the child watches for that."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()
