"""`verifier fixtures` and `verifier conform`."""

from pathlib import Path
from typing import Annotated

from rich.text import Text
from typer import Argument, Option

import verifier
from small_cases.errors import InputError, plural
from verifier.cli import options
from verifier.cli.outputs import files_named, require_separate
from verifier.cli.terminal import finish, show, working
from verifier.fixtures.writing import SCHEMA
from verifier.render.words import printable


def fixtures(
    mechanism: options.MechanismName = None,
    n: options.Agents = None,
    m: options.Alternatives = None,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="FILE", help="JSON; or JSON Lines if it ends in .jsonl."),
    ] = None,
    compact: Annotated[
        bool, Option("--compact", help="Under 200 cases, chosen to catch bugs. Sizes are optional.")
    ] = False,
    sample: Annotated[
        int | None, Option(metavar="K", help="K random profiles of each size.")
    ] = None,
    seed: Annotated[
        int | None, Option(metavar="S", help="For --sample and --compact; by default 0.")
    ] = None,
    soc: Annotated[
        Path | None, Option(metavar="DIR", help="Also save each profile as a PrefLib file.")
    ] = None,
    schema: Annotated[bool, Option("--schema", help="Only print the JSON Schema.")] = False,
    setting: options.SettingName = None,
    market: options.MarketFile = None,
    domain: options.DomainName = None,
    epsilon: options.Epsilon = None,
    workers: options.Workers = None,
    command: options.Command = None,
    answer_timeout: options.AnswerTimeout = None,
    ties: options.Ties = None,
    rationalize: options.Rationalize = None,
) -> None:
    """Write test vectors for a mechanism: by default, for every profile."""
    if schema:
        show(Text(SCHEMA.read_text().rstrip()))
        return
    with working():
        if output is None:
            raise InputError("say where to write the fixtures: -o FILE")
        require_separate([output], files_named(mechanism, market, domain, command=command))
        count = verifier.write_fixtures(
            options.chosen_mechanism(mechanism, command, answer_timeout, ties, rationalize),
            output,
            n,
            m,
            setting=setting,
            market=market,
            domain=domain,
            epsilon=epsilon,
            sample=sample,
            compact=compact,
            seed=seed,
            soc=soc,
            workers=workers,
        )
    show(Text(f"Wrote {plural(count, 'case')} to {printable(str(output))}."))


def conform(
    file: Annotated[Path, Argument(metavar="FILE", help="The output of `verifier fixtures`.")],
    mechanism: options.MechanismName = None,
    tolerance: Annotated[
        str | None, Option(metavar="1e-9", help="Accept floats, and probabilities this close.")
    ] = None,
    epsilon: options.Epsilon = None,
    as_json: options.Json = False,
    command: options.Command = None,
    answer_timeout: options.AnswerTimeout = None,
    ties: options.Ties = None,
    rationalize: options.Rationalize = None,
) -> None:
    """Run an implementation against a fixture file, and show the smallest mismatches."""
    with working():
        subject = options.chosen_mechanism(mechanism, command, answer_timeout, ties, rationalize)
        result = verifier.conform(file, subject, tolerance=tolerance, epsilon=epsilon)
    finish(result, as_json)
