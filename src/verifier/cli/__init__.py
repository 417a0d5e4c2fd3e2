"""The `verifier` command. Each handler returns an exit status and imports its engine late."""

import sys
from typing import Annotated

import typer

from verifier.cli import check, fixtures, paper, run, synthesize
from verifier.cli.process import guarded_process
from verifier.cli.terminal import show, text_of

app = typer.Typer(
    help="Certify or refute mechanisms over ordinal preferences, exactly.\n\n"
    "Exit status: 0 all hold, 1 something is refuted, 2 bad input or a failing mechanism, "
    "3 unknown.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
)
app.command("check")(check.check)
app.command("replay")(check.replay)
app.command("run")(run.run)
app.command("best")(run.best)
app.command("synthesize")(synthesize.synthesize)
app.command("fixtures")(fixtures.fixtures)
app.command("conform")(fixtures.conform)
app.command("paper")(paper.paper)
app.command("instance")(paper.instance)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"ordinal-verifier {version('ordinal-verifier')}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Exists only to give the command its --version."""


@app.command("list")
def list_everything() -> None:
    """List the built-in mechanisms and the properties."""
    from verifier.render.contents.listing import listing

    show(text_of(listing()))


def main() -> None:
    with guarded_process():
        app(sys.argv[1:], prog_name="verifier")
