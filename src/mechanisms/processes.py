"""A child process that answers each line with a line, and is never left behind."""

import os
import selectors
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from small_cases.errors import Stopped

_ERROR_TAIL = 2000
_MOST_BYTES_WITHOUT_ANSWER = 32 << 20
_POLL_SECONDS = 0.05
# The process groups that are running, for an exit that skips all clean-up to end.
RUNNING: set[int] = set()


class Broken(Exception):
    """The process did not keep to the protocol. `answered` requests had their answer by then."""

    def __init__(self, what: str, answered: int) -> None:
        super().__init__(what)
        self.answered = answered


def end_group(group: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)
    RUNNING.discard(group)


class LineProcess:
    """`patience` is how many seconds it may stay silent. `tick` is called while waiting."""

    def __init__(self, words: Sequence[str], patience: float, tick: Callable[[], None]) -> None:
        self.patience, self.tick = patience, tick
        pipe = subprocess.PIPE
        # A session of its own, so that its children end with it.
        self.process = subprocess.Popen(
            words, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
        )
        RUNNING.add(self.process.pid)
        assert self.process.stdin and self.process.stdout and self.process.stderr
        self.streams = (self.process.stdin, self.process.stdout, self.process.stderr)
        self.requests, self.answers, self.errors = (stream.fileno() for stream in self.streams)
        self.selector = selectors.DefaultSelector()
        for descriptor in (self.requests, self.answers, self.errors):
            os.set_blocking(descriptor, False)
        self.selector.register(self.answers, selectors.EVENT_READ)
        self.selector.register(self.errors, selectors.EVENT_READ)
        self._error_tail = b""
        # After an exchange that was cut short, the next line to arrive answers an old request.
        self.is_interrupted = False

    def exchange(self, chunks: Iterator[bytes], count: int) -> list[bytes]:
        """Send `count` lines, without waiting for any answer, and return as many."""
        if self.is_interrupted:
            raise Stopped("timed out")
        self.is_interrupted = True
        received: list[bytes] = []
        answered = noise = 0
        pending = memoryview(b"")
        last_answer = time.monotonic()
        self.selector.register(self.requests, selectors.EVENT_WRITE)
        while answered < count:
            self.tick()
            for key, _ in self.selector.select(_POLL_SECONDS):
                if key.fd == self.requests:
                    pending = self._send(pending or memoryview(next(chunks, b"")))
                elif key.fd == self.errors:
                    noise += self._read_errors()
                elif not (data := os.read(self.answers, 1 << 20)):
                    raise Broken(self._how_it_ended(), answered)
                else:
                    received.append(data)
                    noise += len(data)
                    if b"\n" in data:
                        answered, noise, last_answer = (
                            answered + data.count(b"\n"),
                            0,
                            time.monotonic(),
                        )
            if noise > _MOST_BYTES_WITHOUT_ANSWER:
                raise Broken(f"flooded its output with {noise >> 20} MB and no answer", answered)
            if time.monotonic() - last_answer > self.patience:
                raise Broken(self._why_silent(), answered)
        if self.requests in self.selector.get_map():
            self.selector.unregister(self.requests)
        *lines, rest = b"".join(received).split(b"\n")
        if len(lines) > count or rest.strip() or pending or next(chunks, None):
            raise Broken("wrote more lines than it was sent", 0)
        self.is_interrupted = False
        return lines

    def _send(self, data: memoryview) -> memoryview:
        try:
            if data:
                return data[os.write(self.requests, data) :]
        except BlockingIOError:
            return data
        except BrokenPipeError:  # Its answers so far, and then its end, are still to be read.
            pass
        self.selector.unregister(self.requests)
        return memoryview(b"")

    def _read_errors(self) -> int:
        try:
            data = os.read(self.errors, 1 << 20)
        except BlockingIOError:
            return 0
        if not data and self.errors in self.selector.get_map():
            self.selector.unregister(self.errors)
        self._error_tail = (self._error_tail + data[-_ERROR_TAIL:])[-_ERROR_TAIL:]
        return len(data)

    def _how_it_ended(self) -> str:
        try:
            status = self.process.wait(0.5)
        except subprocess.TimeoutExpired:
            return "closed its output"
        return f"exited with status {status}" if status >= 0 else f"crashed with signal {-status}"

    def _why_silent(self) -> str:
        if self.process.poll() is not None:
            return self._how_it_ended()
        return (
            f"gave no answer for {self.patience:g} s. It must flush its output after each line; if "
            "it is just slow, raise --answer-timeout"
        )

    def error_tail(self) -> str:
        self._read_errors()
        return "\n".join(self._error_tail.decode(errors="replace").splitlines()[-12:])

    def finish(self) -> None:
        """Let it end by itself. Any further output means that answers and requests had slipped."""
        if self.is_interrupted:
            return
        self.streams[0].close()
        deadline = time.monotonic() + 1
        while time.monotonic() < deadline:
            for key, _ in self.selector.select(_POLL_SECONDS):
                if key.fd == self.errors:
                    self._read_errors()
                elif not (data := os.read(self.answers, 1 << 16)):
                    return
                elif data.strip():
                    raise Broken("wrote more lines than it was sent", 0)

    def close(self) -> None:
        end_group(self.process.pid)
        self.process.wait()
        self.selector.close()
        for stream in self.streams:
            stream.close()
