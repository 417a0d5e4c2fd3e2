"""Runs tasks side by side and hands back their results in order.

The order is what makes every answer independent of the number of workers. Compiled work runs in
threads. Python code runs in forked processes, which need no pickling and can be stopped.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from multiprocessing import connection
from typing import Any, TypeVar

from mechanisms.base import Mechanism
from mechanisms.programs import clients_of
from small_cases.errors import Stopped
from verifier.watch import Watch

Item = TypeVar("Item")
Value = TypeVar("Value")
Pool = Callable[[Callable[[Any], Any], Iterable[Any], int, Watch], Generator[Any, None, None]]
CAN_FORK = "fork" in multiprocessing.get_all_start_methods()
_POLL_SECONDS = 0.05
_ATTEMPTS = 3


class WorkerLost(Stopped):
    """Each process that took one item died."""

    def __init__(self, item: Any, status: int | None) -> None:
        super().__init__(f"a worker process died (status {status}) on each of {_ATTEMPTS} attempts")
        self.item = item
        self.status = status


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def in_threads(
    task: Callable[[Item], Value], items: Iterable[Item], workers: int, watch: Watch
) -> Generator[Value, None, None]:
    pool = ThreadPoolExecutor(workers)
    waiting = iter(items)
    running: deque[Future[Value]] = deque()
    try:
        while True:
            room = 4 * workers - len(running)
            running.extend(pool.submit(task, item) for item in islice(waiting, room))
            if not running:
                return
            watch.tick()
            if running[0].done() or wait([running[0]], _POLL_SECONDS).done:
                yield running.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def for_python_code(mechanism: Mechanism) -> Pool:
    """An outside program is one process, to which only this one may talk."""
    if clients_of(mechanism):
        return lambda task, items, workers, watch: _in_turn(task, items, watch)
    return in_processes


def in_processes(
    task: Callable[[Item], Value], items: Iterable[Item], workers: int, watch: Watch
) -> Generator[Value, None, None]:
    """One worker and no time-out means this very process, where a debugger can follow."""
    if workers == 1 and watch.timeout is None:
        return _in_turn(task, items, watch)
    return stoppably(task, items, watch, workers)


def stoppably(
    task: Callable[[Item], Value], items: Iterable[Item], watch: Watch, workers: int = 1
) -> Generator[Value, None, None]:
    """In other processes wherever the platform allows it."""
    if CAN_FORK and not multiprocessing.current_process().daemon:
        return in_forks(task, items, workers, watch)
    return _in_turn(task, items, watch)


def _in_turn(
    task: Callable[[Item], Value], items: Iterable[Item], watch: Watch
) -> Generator[Value, None, None]:
    for item in items:
        watch.tick()
        yield task(item)


def in_forks(
    task: Callable[[Item], Value], items: Iterable[Item], workers: int, watch: Watch
) -> Generator[Value, None, None]:
    waiting = enumerate(items)
    idle: list[_Worker] = []
    busy: dict[Any, _Worker] = {}
    finished: dict[int, tuple[bool, Any]] = {}
    started = delivered = 0

    def start(number: int, item: Item, attempt: int) -> None:
        worker = idle.pop() if idle else _Worker(task)
        worker.job = (number, item, attempt)
        busy[worker.pipe] = worker
        with suppress(OSError):  # A dead worker shows up below, as the end of its pipe.
            worker.pipe.send(item)

    try:
        while True:
            room = min(workers - len(busy), 8 * workers - (started - delivered))
            for number, item in islice(waiting, room):
                start(number, item, 1)
                started += 1
            watch.tick()
            if delivered in finished:
                succeeded, value = finished.pop(delivered)
                if not succeeded:
                    raise value
                delivered += 1
                yield value
                continue
            if not busy:
                return
            for pipe in connection.wait(list(busy), _POLL_SECONDS):
                worker = busy.pop(pipe)
                number, item, attempt = worker.job
                try:
                    finished[number] = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    status = worker.stop()
                    if attempt < _ATTEMPTS:
                        start(number, item, attempt + 1)
                    else:
                        finished[number] = (False, WorkerLost(item, status))
    finally:
        for worker in [*idle, *busy.values()]:
            worker.stop()


class _Worker:
    job: tuple[int, Any, int]

    def __init__(self, task: Callable[[Any], object]) -> None:
        context = multiprocessing.get_context("fork")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(task, far_end, os.getpid()))
        self.process.start()
        far_end.close()

    def stop(self) -> int | None:
        self.process.kill()
        self.process.join()
        self.pipe.close()
        return self.process.exitcode


def _serve(task: Callable[[Any], object], pipe: Any, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_follow_parent, args=(parent,), daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            item = pipe.recv()
            try:
                reply: tuple[bool, object] = (True, task(item))
            except BaseException as error:
                reply = (False, error)
            sys.stdout.flush()
            sys.stderr.flush()
            pipe.send(reply)


def _follow_parent(parent: int) -> None:
    """End this worker when its parent is gone, even in the middle of a task."""
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(1)
