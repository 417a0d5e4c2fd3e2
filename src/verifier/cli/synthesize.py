"""`verifier synthesize`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import verifier
from small_cases.errors import InputError
from verifier.cli import options
from verifier.cli.outputs import files_named, require_separate
from verifier.cli.process import ending_by
from verifier.cli.terminal import finish, working
from verifier.files.writing import require_writable


def synthesize(
    n: Annotated[str, Option("-n", metavar="N", help="Agents.")],
    m: Annotated[str, Option("-m", metavar="M", help="Outcomes or items.")],
    properties: Annotated[
        list[str] | None,
        Option(
            "-p", "--property", metavar="PROPERTY", help="What the rule must be; may be repeated."
        ),
    ] = None,
    setting: Annotated[
        str | None, Option(metavar="voting|matching", help="By default voting.")
    ] = None,
    domain: options.DomainName = None,
    at_most: Annotated[str | None, Option(metavar="BOUND", help="Bound the rank factor.")] = None,
    minimize: Annotated[bool, Option("--minimize", help="Find the exact best factor.")] = False,
    count: Annotated[bool, Option("--count", help="Count the rules.")] = False,
    randomized: Annotated[
        bool, Option("--randomized", help="Find the best lottery, by linear programming.")
    ] = False,
    output: Annotated[
        Path | None,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Save the rule; or, if there is none, the certificate.",
        ),
    ] = None,
    certificate: Annotated[
        Path | None,
        Option(metavar="FILE", help="Save the proof that no rule, or no better one, exists."),
    ] = None,
    dimacs: Annotated[
        Path | None, Option(metavar="FILE", help="Save the formula for other SAT solvers.")
    ] = None,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="Then stop, with the bounds so far.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find the best mechanism that exists, or prove that there is none."""
    with working(), ending_by(timeout):
        paths = [path for path in (output, certificate, dimacs) if path is not None]
        for each in paths:
            require_writable(each)
        require_separate(paths, files_named(domain))
        if randomized and certificate:
            raise InputError("for lotteries the proof is the dual solution, which --json prints")
        result = verifier.synthesize(
            n,
            m,
            properties=properties or (),
            setting=setting,
            domain=domain,
            at_most=at_most,
            minimize=minimize,
            count=count,
            randomized=randomized,
            dimacs=dimacs,
            timeout=timeout,
        )
        for path, wants_rule in ((output, result.rule is not None), (certificate, False)):
            if path is not None and (wants_rule or result._certificate is not None):
                (result.save_rule if wants_rule else result.save_certificate)(path)
                print(f"Saved the {'rule' if wants_rule else 'certificate'} to {path}.")
            elif path is not None:
                print(f"There is nothing to save to {path}.")
    finish(result, as_json)
