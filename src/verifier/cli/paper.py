"""`verifier paper` and `verifier instance`."""

from typing import Annotated

from typer import Argument, Option

import verifier
from small_cases.errors import InputError
from verifier.cli import reports
from verifier.cli.options import Json
from verifier.cli.terminal import finish, show, show_json, text_of, working


def paper(
    rows: Annotated[
        list[str] | None, Argument(metavar="[ROW]...", help="Only these rows, such as 4.6 or B-PS.")
    ] = None,
    as_json: Json = False,
    html: reports.Html = None,
    latex: reports.Latex = None,
    figure: reports.Figure = None,
) -> None:
    """Recompute the paper's statements, and say which survive. Exit 0 if all are as documented."""
    from verifier.ledger.catalogue import run_ledger

    with working():
        files = reports.Reports.of(html, latex, figure)
        ledger = run_ledger(rows or None)
    finish(ledger, as_json, files)


def instance(
    name: Annotated[str, Argument(metavar="NAME", help="4.2, 4.3, 4.4, 5.3, 6.1, 6.3 or B.")],
    parameters: Annotated[
        list[str] | None, Argument(metavar="KEY=VALUE...", help="Such as K=3, or agents=2,3.")
    ] = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="Then give up.")] = 60,
    as_json: Json = False,
) -> None:
    """Show one of the paper's instances, with the best factors that it allows."""
    from verifier.render.contents.runs import instance_blocks

    with working():
        chosen = verifier.instance(name, **dict(map(_parameter, parameters or [])))
        best = verifier.best_factors(chosen, timeout=timeout)
    if as_json:
        show_json(best.to_dict() | {"profile": chosen.profile})
    else:
        show(text_of(instance_blocks(chosen, best)))


def _parameter(text: str) -> tuple[str, int | list[int]]:
    key, _, value = text.partition("=")
    try:
        is_list = key in ("agents", "items")
        return key, [int(each) for each in value.split(",") if each] if is_list else int(value)
    except ValueError:
        raise InputError(f"expected KEY=NUMBER, not {text!r}") from None
