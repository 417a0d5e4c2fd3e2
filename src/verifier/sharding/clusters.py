"""Shards on a Dask cluster. The user's source travels with each, so any worker can take any."""

import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from small_cases.errors import InputError, Stopped, VerifierError, missing_extra
from verifier.sharding.parcels import run_in_worker
from verifier.watch import Watch

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60.0
_POLL_SECONDS = 0.2


class Cluster:
    def __init__(self, client: Any) -> None:
        self.client = client

    def _threads(self) -> int:
        return int(sum(self.client.nthreads().values()))

    def run(
        self, parcel: bytes, numbers: Iterable[int], watch: Watch
    ) -> Generator[Any, None, None]:
        """The results in order. Dask runs a lost worker's shards again, a few times."""
        waiting = iter(numbers)
        running: deque[Any] = deque()
        threads, staffed_at, asked_at = 1, time.monotonic(), -1e9
        try:
            while True:
                watch.tick()
                if time.monotonic() - asked_at > 1:
                    threads, asked_at = self._threads(), time.monotonic()
                    staffed_at = asked_at if threads else staffed_at
                if asked_at - staffed_at > _SECONDS_WITHOUT_WORKERS:
                    raise Stopped(
                        f"the cluster has had no workers for {_SECONDS_WITHOUT_WORKERS:g} s"
                    )
                for number in islice(waiting, max(0, 4 * max(threads, 1) - len(running))):
                    running.append(self.client.submit(run_in_worker, parcel, number, pure=False))
                if not running:
                    return
                try:
                    succeeded, value = running[0].result(timeout=_POLL_SECONDS)
                except TimeoutError:
                    continue
                running.popleft()
                if not succeeded:
                    raise value
                yield value
        except (VerifierError, Stopped):
            raise
        except ImportError as error:
            raise InputError(f"a worker cannot load the work: {error}") from None
        except Exception as error:
            raise Stopped(
                f"the cluster lost a shard: {type(error).__name__}: {str(error)[:200]}"
            ) from None
        finally:
            running.clear()  # Dask cancels what nobody waits for.


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler needs Dask", "cluster") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    try:
        yield Cluster(client)
    finally:
        with suppress(OSError, RuntimeError):
            client.close(timeout=3)
