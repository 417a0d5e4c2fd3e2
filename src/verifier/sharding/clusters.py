"""Shards on a Dask cluster. The user's source travels with each, so any worker can take any."""

import hashlib
import importlib.metadata
import pickle
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from mechanisms.base import Mechanism, Rule
from mechanisms.failures import is_library
from mechanisms.user_modules import install_sources, package_of, sources_of
from small_cases.errors import InputError, Stopped, VerifierError
from verifier.watch import Watch

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60.0
_POLL_SECONDS = 0.2
# In a worker: the task that this thread unpacked last.
_current = threading.local()


def _version() -> str:
    return importlib.metadata.version("ordinal-verifier")


class Cluster:
    def __init__(self, client: Any, mechanism: Mechanism) -> None:
        self.client, self.mechanism = client, mechanism

    def _packed(self, task: Callable[[int], Any]) -> bytes:
        import cloudpickle

        functions = [leaf.function for leaf in self.mechanism.leaves if isinstance(leaf, Rule)]
        packages = {
            package: sources_of(package) for package in map(package_of, functions) if package
        }
        homes = {
            sys.modules.get(getattr(each, "__module__", ""))
            for each in functions
            if not package_of(each)
        }
        local = [
            home
            for home in homes
            if home and not is_library(getattr(home, "__file__", None) or "<frozen>")
        ]
        try:
            for home in local:
                cloudpickle.register_pickle_by_value(home)
            return pickle.dumps((_version(), packages, cloudpickle.dumps(task)))
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(f"cannot send {self.mechanism.name} to the workers: {error}") from None
        finally:
            for home in local:
                with suppress(ValueError):
                    cloudpickle.unregister_pickle_by_value(home)

    def _threads(self) -> int:
        return int(sum(self.client.nthreads().values()))

    def run(
        self, task: Callable[[int], Any], numbers: Iterable[int], watch: Watch
    ) -> Generator[Any, None, None]:
        """The results in order. Dask runs a lost worker's shards again, a few times."""
        packed, waiting = self._packed(task), iter(numbers)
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
                    running.append(self.client.submit(_in_worker, packed, number, pure=False))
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


def _in_worker(packed: bytes, number: int) -> tuple[bool, Any]:
    try:
        digest = hashlib.sha256(packed).digest()
        if getattr(_current, "digest", None) != digest:
            version, packages, task = pickle.loads(packed)
            if version != _version():
                raise InputError(
                    f"a worker has ordinal-verifier {_version()}, and this is {version}"
                )
            for package, sources in packages.items():
                install_sources(package, sources)
            _current.task, _current.digest = pickle.loads(task), digest
        return True, _current.task(number)
    except VerifierError as error:
        return False, error


@contextmanager
def connected(address: str, mechanism: Mechanism) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install the extra 'cluster'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    try:
        yield Cluster(client, mechanism)
    finally:
        with suppress(OSError, RuntimeError):
            client.close(timeout=3)
