"""The Node process of one execution environment, held to Lambda's limits."""

import contextlib
import json
import os
import queue
import signal
import socket
import subprocess
import threading
import time
from pathlib import Path

import psutil

MB = 1024 * 1024
MAX_OPEN_FILES = 1024
MEMORY_POLL_SECONDS = 0.02
# Finding children means reading the whole process table, which is too slow for every poll.
CHILDREN_POLL_SECONDS = 0.5
RUNTIME = Path(__file__).parent.parent / "runtime" / "main.js"


class RuntimeEnded(Exception):
    """The process cannot go on. The message and `error_type` are Lambda's."""

    error_type: str


class TimedOut(RuntimeEnded):
    error_type = "Sandbox.Timedout"

    def __init__(self, seconds: int):
        super().__init__(f"Task timed out after {seconds:.2f} seconds")


class OutOfMemory(RuntimeEnded):
    error_type = "Runtime.OutOfMemory"

    def __init__(self):
        super().__init__("Runtime exited with error: signal: killed")


class Exited(RuntimeEnded):
    error_type = "Runtime.ExitError"

    def __init__(self, status: int):
        if status == 0:
            super().__init__("Runtime exited without providing a reason")
        elif status > 0:
            super().__init__(f"Runtime exited with error: exit status {status}")
        else:
            name = signal.strsignal(-status).split(":")[0].lower()
            super().__init__(f"Runtime exited with error: signal: {name}")


def node_flags(memory_mb: int, node_options: str) -> list[str]:
    """Lambda's flags, each of which yields to the function's own NODE_OPTIONS."""
    flags = {
        "experimental-require-module": "--no-experimental-require-module",
        "experimental-detect-module": "--no-experimental-detect-module",
        "max-old-space-size": f"--max-old-space-size={memory_mb * 9 // 10}",
        "max-semi-space-size": f"--max-semi-space-size={memory_mb // 20}",
    }
    return [flag for name, flag in flags.items() if name not in node_options.replace("_", "-")]


class RuntimeProcess:
    """Exchanges lines of JSON with runtime/main.js over a socket pair."""

    def __init__(self, variables: dict[str, str], memory_mb: int, log_path: Path):
        self.peak_bytes = 0
        self._limit_bytes = memory_mb * MB
        self._children = []
        self._messages = queue.SimpleQueue()
        self._channel, theirs = socket.socketpair()
        flags = node_flags(memory_mb, variables.get("NODE_OPTIONS", ""))
        with theirs, log_path.open("ab") as log:
            self._popen = subprocess.Popen(
                ["/bin/sh", "-c", f'ulimit -n {MAX_OPEN_FILES}; exec "$@" 3<&0 </dev/null', "sh"]
                + [os.environ["LAMBDA_NODE"], *flags, RUNTIME],
                cwd=variables["LAMBDA_TASK_ROOT"],
                env=variables,
                stdin=theirs,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        self._process = psutil.Process(self._popen.pid)
        threading.Thread(target=self._read_messages, daemon=True).start()

    def send(self, message: dict):
        # A process that never reads must still time out, so the caller does not wait for the write.
        threading.Thread(target=self._write, args=[message], daemon=True).start()

    def receive(self, since: float, seconds: int) -> dict:
        """The next message, unless the process exits or passes a limit first."""
        children_polled_at = time.time()
        while True:
            try:
                message = self._messages.get(timeout=MEMORY_POLL_SECONDS)
            except queue.Empty:
                message = None
            if time.time() - children_polled_at > CHILDREN_POLL_SECONDS:
                self._find_children()
                children_polled_at = time.time()
            self.peak_bytes = max(self.peak_bytes, self._resident_bytes())
            if self.peak_bytes > self._limit_bytes:
                raise OutOfMemory()
            if isinstance(message, Exited):
                raise message
            if message is not None:
                return message
            if time.time() > since + seconds:
                raise TimedOut(seconds)

    def has_ended(self) -> bool:
        return self._popen.poll() is not None

    def freeze(self):
        self._signal(signal.SIGSTOP)

    def thaw(self):
        self._signal(signal.SIGCONT)

    def kill(self):
        self._find_children()
        self._signal(signal.SIGKILL)

    def _signal(self, number: int):
        for process in [self._process, *self._children]:
            with contextlib.suppress(psutil.Error):
                process.send_signal(number)

    def _find_children(self):
        with contextlib.suppress(psutil.Error):
            self._children = self._process.children(recursive=True)

    def _resident_bytes(self) -> int:
        total = 0
        for process in [self._process, *self._children]:
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def _write(self, message: dict):
        with contextlib.suppress(OSError):
            self._channel.sendall(json.dumps(message).encode() + b"\n")

    def _read_messages(self):
        with contextlib.suppress(OSError), self._channel, self._channel.makefile("rb") as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    self._messages.put(json.loads(line))
        self._messages.put(Exited(self._popen.wait()))
