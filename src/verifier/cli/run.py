"""`verifier run` and `verifier best`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import verifier
from verifier.cli.options import MECHANISM_HELP, Epsilon, Json, MarketFile, SettingName
from verifier.cli.terminal import show, show_json, working
from verifier.scopes import market_or

ProfileFile = Annotated[Path, Argument(metavar="PROFILE-FILE", help="A PrefLib .soc file.")]


def run(
    mechanism: Annotated[str, Argument(metavar="MECHANISM", help=MECHANISM_HELP)],
    profile: ProfileFile,
    setting: SettingName = None,
    market: MarketFile = None,
    epsilon: Epsilon = None,
    lottery: Annotated[
        bool, Option("--lottery", help="List every outcome with its probability.")
    ] = False,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="Then settle for bounds on a schedule's maxrank.")
    ] = 10,
    as_json: Json = False,
) -> None:
    """Run a mechanism on a preference file, and compare its welfare with the best possible."""
    from verifier.render.runs import run_text

    with working():
        result = verifier.run(
            mechanism, profile, setting=setting, market=market, epsilon=epsilon, timeout=timeout
        )
        shown = result.to_dict(lottery=lottery) if as_json else run_text(result, lottery)
    (show_json if as_json else show)(shown)
    raise Exit(result.exit_status)


def best(
    profile: ProfileFile,
    setting: SettingName = None,
    market: MarketFile = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="Then give up.")] = 60,
    as_json: Json = False,
) -> None:
    """Find the best rank factor of any outcome, and of any lottery, on a preference file."""
    with working():
        result = verifier.best_factors(profile, setting=market_or(setting, market), timeout=timeout)
    show_json(result.to_dict()) if as_json else show(result)
