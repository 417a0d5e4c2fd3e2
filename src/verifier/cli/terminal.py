"""What every command shares: its work is shielded, its errors exit 2, and its result is printed."""

import io
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import typer

from small_cases.errors import VerifierError
from verifier.cli.process import printing_to_stderr
from verifier.cli.reports import Reports
from verifier.files.writing import json_text
from verifier.render.words import printable

BAD_INPUT = 2


@contextmanager
def working() -> Iterator[None]:
    """Run the body of a command. No failure may end in status 1, which means "refuted"."""
    try:
        with printing_to_stderr():
            yield
    except VerifierError as error:
        fail(str(error))
    except MemoryError:
        fail("out of memory. Try a smaller size")
    except KeyboardInterrupt:  # A real Ctrl-C never gets here: see process.py.
        fail("the mechanism raised KeyboardInterrupt")
    except (Exception, SystemExit):
        traceback.print_exc()
        fail("the verifier itself failed, as shown above. Please report this")


def fail(message: str) -> NoReturn:
    print("error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    raise typer.Exit(BAD_INPUT)


def text_of(shown: object) -> Any:
    """A result, or a list of blocks, as terminal text."""
    from verifier.render.contents.catalogue import blocks_of
    from verifier.render.layouts.terminal import to_text

    return to_text(blocks_of(shown))


def show(result: Any) -> None:
    from rich.console import Console

    terminal, page = Console(), io.StringIO()
    colours: Any = terminal.color_system
    Console(
        file=page, color_system=colours, force_terminal=terminal.is_terminal, soft_wrap=True
    ).print(result)
    _write(page.getvalue())


def _write(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Or Python would try again at exit, and replace the status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if not isinstance(error, BrokenPipeError):  # A reader such as `head` has seen enough.
            fail(f"cannot write the output: {error.strerror}")


def show_json(data: object) -> None:
    _write(json_text(data))


def finish(result: Any, as_json: bool, reports: Reports | None = None) -> NoReturn:
    with working():
        shown = result.to_dict() if as_json else text_of(result)
    # First, so that a file that cannot be written does not cost the result.
    (show_json if as_json else show)(shown)
    with working():
        (reports or Reports()).save(result)
    raise typer.Exit(getattr(result, "exit_status", 0))
