"""Protects the command's exit status and standard output from the user code that it runs."""

import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

INTERRUPTED = 130
_exit_at_once = os._exit


@contextmanager
def guarded_process() -> Iterator[None]:
    """For the life of the process: Ctrl-C ends it at once, and os._exit cannot fake a status."""
    own_id = os.getpid()

    def exit_by_raising(status: int) -> NoReturn:
        if os.getpid() == own_id:
            raise SystemExit(status)
        _exit_at_once(status)

    os._exit = exit_by_raising
    signal.signal(signal.SIGINT, _interrupt)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Loading the compiler makes many objects and no garbage; collecting would only slow it.
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.freeze()
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            # What a user's code prints while Python shuts down must not follow the JSON.
            os.dup2(2, 1)


def _interrupt(*_: object) -> None:
    """Leave without an exception, which a compiler or a user's `except:` could swallow."""
    for child in multiprocessing.active_children():
        child.kill()
    restore_line_and_cursor = b"\r\x1b[2K\x1b[?25h" if os.isatty(2) else b""
    os.write(2, restore_line_and_cursor + b"Interrupted. There is no verdict.\n")
    _exit_at_once(INTERRUPTED)


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Send to standard error whatever is printed, by Python, C code or a child process."""
    sys.stdout.flush()
    stream, descriptor = sys.stdout, os.dup(1)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    try:
        yield
    finally:
        sys.stdout = stream
        stream.flush()
        _flush_c_streams()
        os.dup2(descriptor, 1)
        os.close(descriptor)


def _flush_c_streams() -> None:
    import ctypes

    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).fflush(None)
