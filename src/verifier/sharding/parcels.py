"""A task with the user's code, packed so that a worker runs exactly what the client has."""

import atexit
import hashlib
import importlib
import importlib.metadata
import pickle
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Collection, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mechanisms.failures import is_library
from mechanisms.fingerprints import answers_digest
from mechanisms.footprints import Footprint
from mechanisms.user_modules import adopt_package
from small_cases.errors import InputError, VerifierError
from verifier.questions import Question

# In a worker. Users' modules are shared by its threads, so only one of them may use any.
_importing = threading.Lock()
_current = threading.local()
_installed: list[Path] = []


@dataclass(frozen=True)
class Parcel:
    version: str
    files: Mapping[str, bytes]
    packages: Collection[str]
    # The task and its question, which can be read only once the files are in place.
    work: bytes
    answers: str


def _version() -> str:
    return importlib.metadata.version("ordinal-verifier")


def packed(task: Callable[[int], Any], question: Question, answers: str) -> bytes:
    import cloudpickle

    footprint = Footprint(question.mechanism)
    by_value = {each for each in footprint.modules if sys.modules.get(each.__name__) is each}
    try:
        for module in by_value:
            cloudpickle.register_pickle_by_value(module)
        work = cloudpickle.dumps((task, question))
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"cannot send {question.mechanism.name} to the workers: {error}") from None
    finally:
        for module in by_value:
            with suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)
    files = footprint.files.contents
    return pickle.dumps(Parcel(_version(), files, sorted(footprint.packages), work, answers))


def run_in_worker(data: bytes, number: int) -> tuple[bool, Any]:
    """Whether the shard succeeded, and its result or the error."""
    parcel, digest = pickle.loads(data), hashlib.sha256(data).digest()
    try:
        if parcel.version != _version():
            raise InputError(
                f"a worker has ordinal-verifier {_version()}, and this is {parcel.version}"
            )
        with _importing if parcel.answers else nullcontext():
            if getattr(_current, "state", None) != (digest, *_installed):
                _current.state = None
                _current.task = _unpacked(parcel)
                _current.state = digest, *_installed
            return True, _current.task(number)
    except VerifierError as error:
        return False, error


def _unpacked(parcel: Parcel) -> Any:
    if parcel.answers:
        _install(parcel)
    task, question = pickle.loads(parcel.work)
    if answers_digest(question.mechanism, question.space) != parcel.answers:
        raise InputError(
            f"{question.mechanism.name} answers differently on a worker than here. It depends on "
            "something that is not sent, such as a data file, a library or the environment"
        )
    return task


def _install(parcel: Parcel) -> None:
    """Puts the files in place of any that this process has under their names."""
    text = repr((sorted(parcel.files.items()), parcel.packages)).encode()
    prefix = f"ordinal-verifier-{hashlib.sha256(text).hexdigest()[:24]}-"
    if _installed and _installed[0].name.startswith(prefix):
        return
    folder = Path(tempfile.mkdtemp(prefix=prefix))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, source in parcel.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    sent = {name.partition("/")[0].partition(".")[0] for name in parcel.files}
    for name, module in list(sys.modules.items()):
        file, top = getattr(module, "__file__", None), name.partition(".")[0]
        is_old = any(Path(str(file)).is_relative_to(each) for each in _installed)
        if is_old or top in parcel.packages or (top in sent and file and not is_library(file)):
            del sys.modules[name]
    for old in _installed:
        sys.path[:] = [each for each in sys.path if each != str(old)]
        shutil.rmtree(old, ignore_errors=True)
    _installed[:] = [folder]
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    for package in parcel.packages:
        adopt_package(package, folder)
