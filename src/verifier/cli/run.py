"""`verifier run` and `verifier best`."""

import csv
from dataclasses import replace
from typing import Annotated

from typer import Argument, Option

import verifier
from small_cases.errors import InputError
from verifier.cli import options, reports
from verifier.cli.outputs import files_named
from verifier.cli.terminal import finish, working
from verifier.scopes import market_or

_PANEL = "Reading the file"
Complete = Annotated[
    bool,
    Option(
        "--complete",
        help="Break ties by number, and put the unranked last.",
        rich_help_panel=_PANEL,
    ),
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="KIND",
        help="preflib, choices, ranks, text or json.",
        rich_help_panel=_PANEL,
    ),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Such as cp1250 or shift_jis.", rich_help_panel=_PANEL)
]
HeaderLine = Annotated[
    int | None,
    Option(
        metavar="LINE", min=0, help="A table's header; 0 if it has none.", rich_help_panel=_PANEL
    ),
]
IgnoreColumn = Annotated[
    list[str] | None, Option(metavar="NAME|NUMBER", help="May be repeated.", rich_help_panel=_PANEL)
]
Alternatives = Annotated[
    str | None,
    Option(
        metavar="A,B,C", help="All of them, in the order that breaks ties.", rich_help_panel=_PANEL
    ),
]
Capacity = Annotated[
    str | None,
    Option(
        metavar="C",
        help="Seats for each item: one number, or a list such as 2,1,3, "
        "in the order that the output shows under Seats.",
    ),
]


def run(
    words: Annotated[
        list[str],
        Argument(
            metavar="MECHANISM... PROFILE-FILE",
            help="One or more mechanisms, then a PrefLib, CSV, text or JSON file.",
        ),
    ],
    setting: options.SettingName = None,
    market: options.MarketFile = None,
    capacity: Capacity = None,
    epsilon: options.Epsilon = None,
    lottery: Annotated[
        bool, Option("--lottery", help="List every outcome with its probability.")
    ] = False,
    audit: Annotated[
        bool, Option("--audit", help="Look for agents who gain by a misreport here.")
    ] = False,
    sample: Annotated[bool, Option("--sample", help="Draw one outcome from the lottery.")] = False,
    seed: Annotated[
        int | None, Option(metavar="S", help="For --sample; by default a fresh one.")
    ] = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="For an audit, and for a schedule's maxrank.")
    ] = 10,
    as_json: options.Json = False,
    complete: Complete = False,
    file_format: Format = None,
    encoding: Encoding = None,
    header_line: HeaderLine = None,
    ignore_column: IgnoreColumn = None,
    alternatives: Alternatives = None,
    html: reports.Html = None,
    latex: reports.Latex = None,
    figure: reports.Figure = None,
    command: options.Command = None,
    answer_timeout: options.AnswerTimeout = None,
    ties: options.Ties = None,
    rationalize: options.Rationalize = None,
) -> None:
    """Run mechanisms on a preference file, and compare their welfare with the best possible."""
    with working():
        *names, path = words
        if not names and command is None:
            raise InputError("name a mechanism, and then a preference file")
        files = reports.Reports.of(
            html, latex, figure, files_named(*words, market, command=command)
        )
        mechanisms = [
            options.chosen_mechanism(name, None, None, ties, rationalize) for name in names
        ]
        if command is not None or answer_timeout is not None:
            mechanisms.append(
                options.chosen_mechanism(None, command, answer_timeout, ties, rationalize)
            )
        comparison = verifier.compare(
            mechanisms,
            _file(path, file_format, encoding, header_line, ignore_column, alternatives),
            setting=setting,
            market=market,
            capacity=_capacity(capacity),
            complete=complete,
            epsilon=epsilon,
            audit=audit,
            sample=sample,
            seed=seed,
            timeout=timeout,
        )
        runs = tuple(replace(each, _lists_outcomes=lottery) for each in comparison.runs)
        if lottery and len(runs) > 1 and not as_json:
            raise InputError("--lottery takes one mechanism at a time, or --json")
    finish(runs[0] if len(runs) == 1 else replace(comparison, runs=runs), as_json, files)


def best(
    profile: Annotated[
        str, Argument(metavar="PROFILE-FILE", help="A PrefLib, CSV, text or JSON file.")
    ],
    setting: options.SettingName = None,
    market: options.MarketFile = None,
    capacity: Capacity = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="Then give up.")] = 60,
    as_json: options.Json = False,
    complete: Complete = False,
    file_format: Format = None,
    encoding: Encoding = None,
    header_line: HeaderLine = None,
    ignore_column: IgnoreColumn = None,
    alternatives: Alternatives = None,
) -> None:
    """Find the best rank factor of any outcome, and of any lottery, on a preference file."""
    with working():
        result = verifier.best_factors(
            _file(profile, file_format, encoding, header_line, ignore_column, alternatives),
            setting=market_or(setting, market),
            capacity=_capacity(capacity),
            complete=complete,
            timeout=timeout,
        )
    finish(result, as_json)


def _file(
    path: str,
    kind: str | None,
    encoding: str | None,
    header_line: int | None,
    ignore: list[str] | None,
    alternatives: str | None,
) -> verifier.PreferenceFile:
    listed = (
        None
        if alternatives is None
        else next(csv.reader([alternatives], skipinitialspace=True), [])
    )
    return verifier.PreferenceFile(path, kind, encoding, header_line, ignore or (), listed)


def _capacity(text: str | None) -> int | list[int] | None:
    try:
        seats = None if text is None else [int(each) for each in text.split(",")]
    except ValueError:
        raise InputError(
            f"--capacity must be a whole number, or a list such as 2,1,3, not {text!r}"
        ) from None
    return seats[0] if seats and len(seats) == 1 else seats
