"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import verifier
from mechanisms.base import Mechanism
from small_cases.errors import InputError

MECHANISM_HELP = (
    "A built-in name (see `verifier list`), file.py:function, module:function, or a rule table."
)
_OUTSIDE = "Outside code"

MechanismName = Annotated[
    str | None, Argument(metavar="MECHANISM", help=MECHANISM_HELP, show_default=False)
]
Agents = Annotated[
    str | None, Option("-n", metavar="N", help="Agents: a number, or a range such as 1..7.")
]
Alternatives = Annotated[
    str | None, Option("-m", metavar="M", help="Outcomes or items: a number or a range.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of text.")]
SettingName = Annotated[
    str | None,
    Option(metavar="voting|matching", help="By default the mechanism's own, or else voting."),
]
MarketFile = Annotated[
    Path | None, Option(metavar="FILE", help="A matroid or scheduling market. It supplies n and m.")
]
DomainName = Annotated[
    str | None,
    Option(metavar="single-peaked|FILE", help="Allow only these rankings, true or reported."),
]
Epsilon = Annotated[
    str | None,
    Option(metavar="1/10", help="Use the ε-construction on the mechanism (Theorem 3.6)."),
]
Workers = Annotated[int | None, Option(metavar="K", help="By default, one per core.")]
Command = Annotated[
    str | None,
    Option(
        metavar="'PROGRAM ARGS'",
        help="A program in place of MECHANISM: one JSON line in, one out.",
        rich_help_panel=_OUTSIDE,
    ),
]
AnswerTimeout = Annotated[
    float | None,
    Option(
        metavar="SECONDS",
        help="How long the program may be silent; by default 10.",
        rich_help_panel=_OUTSIDE,
    ),
]
Ties = Annotated[
    str | None,
    Option(
        metavar="lowest|lottery",
        help="For a rule that returns all tied winners.",
        rich_help_panel=_OUTSIDE,
    ),
]
Rationalize = Annotated[
    int | None,
    Option(
        metavar="MAX_DENOMINATOR",
        help="Read float probabilities as the nearest fractions.",
        rich_help_panel=_OUTSIDE,
    ),
]


def chosen_mechanism(
    name: str | None,
    command: str | None,
    answer_timeout: float | None,
    ties: str | None,
    rationalize: int | None,
) -> Mechanism:
    if (name is None) == (command is None):
        raise InputError("name either a MECHANISM or a program (--command)")
    if command is None and answer_timeout is not None:
        raise InputError("--answer-timeout goes with --command")
    source = name if command is None else verifier.command(command, answer_timeout=answer_timeout)
    assert source is not None
    return verifier.adapt(source, ties=ties, rationalize=rationalize)
