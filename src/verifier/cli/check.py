"""`verifier check` and `verifier replay`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import verifier
from verifier.cli import options, reports
from verifier.cli.outputs import files_named
from verifier.cli.process import ending_by
from verifier.cli.terminal import finish, working


def check(
    mechanism: options.MechanismName = None,
    n: Annotated[
        str | None,
        Option("-n", metavar="N", help="Agents: a number, a range such as 1..7, or all."),
    ] = None,
    m: options.Alternatives = None,
    properties: Annotated[
        list[str] | None,
        Option(
            "-p",
            "--property",
            metavar="PROPERTY",
            help="What to check; may be repeated. By default: pseudomonotone, lex-, weakly- and "
            "strongly-truthful, and rank-factor.",
        ),
    ] = None,
    setting: options.SettingName = None,
    market: options.MarketFile = None,
    domain: options.DomainName = None,
    epsilon: options.Epsilon = None,
    at_most: Annotated[
        str | None,
        Option(
            metavar="BOUND", help="Bound the rank factor or makespan: 3/2, or 2*ceiling(log(n,2))."
        ),
    ] = None,
    count: Annotated[bool, Option("--count", help="Count the violating profiles.")] = False,
    engine: Annotated[str, Option(metavar="auto|exhaustive|smt", help="How to search.")] = "auto",
    no_symmetry: Annotated[
        bool, Option("--no-symmetry", help="Evaluate every profile, even equivalent ones.")
    ] = False,
    assume: Annotated[
        list[str] | None,
        Option(
            metavar="anonymous|neutral|tops-only", help="Vouch for a symmetry; may be repeated."
        ),
    ] = None,
    workers: options.Workers = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Save progress there, and resume from it.")
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run on this Dask cluster, which you must trust."),
    ] = None,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="Then stop, with the verdict unknown.")
    ] = None,
    emit_smt: Annotated[
        Path | None, Option(metavar="DIR", help="Save the formulas as SMT-LIB 2.")
    ] = None,
    as_json: options.Json = False,
    html: reports.Html = None,
    latex: reports.Latex = None,
    figure: reports.Figure = None,
    command: options.Command = None,
    answer_timeout: options.AnswerTimeout = None,
    ties: options.Ties = None,
    rationalize: options.Rationalize = None,
) -> None:
    """Certify properties of a mechanism at the given sizes, or find a counterexample."""
    with working(), ending_by(timeout):
        inputs = files_named(mechanism, market, domain, command=command)
        files = reports.Reports.of(html, latex, figure, inputs, checkpoint)
        report = verifier.check(
            options.chosen_mechanism(mechanism, command, answer_timeout, ties, rationalize),
            n,
            m,
            properties=properties or None,
            setting=setting,
            market=market,
            domain=domain,
            epsilon=epsilon,
            at_most=at_most,
            count=count,
            engine=engine,
            symmetry=not no_symmetry,
            assume=assume or (),
            workers=workers,
            checkpoint=checkpoint,
            scheduler=scheduler,
            timeout=timeout,
            emit_smt=emit_smt,
        )
    finish(report, as_json, files)


def replay(
    result: Annotated[Path, Argument(metavar="RESULT.json", help="The output of `check --json`.")],
    mechanism: Annotated[
        str | None,
        Option("--mechanism", metavar="MECHANISM", help="Needed unless the file names a built-in."),
    ] = None,
    as_json: options.Json = False,
    command: options.Command = None,
    answer_timeout: options.AnswerTimeout = None,
    ties: options.Ties = None,
    rationalize: options.Rationalize = None,
) -> None:
    """Judge saved counterexamples again by the plain definitions. Exit 1 if one stands."""
    with working():
        choices = (mechanism, command, answer_timeout, ties, rationalize)
        is_given = any(each is not None for each in choices)
        replayed = verifier.replay(result, options.chosen_mechanism(*choices) if is_given else None)
    finish(replayed, as_json)
