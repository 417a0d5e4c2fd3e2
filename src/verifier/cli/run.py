"""`verifier run`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import verifier
from verifier.cli.terminal import (
    MECHANISM_HELP,
    Epsilon,
    Json,
    SettingName,
    show,
    show_json,
    working,
)


def run(
    mechanism: Annotated[str, Argument(metavar="MECHANISM", help=MECHANISM_HELP)],
    profile: Annotated[Path, Argument(metavar="PROFILE-FILE", help="A PrefLib .soc file.")],
    setting: SettingName = None,
    epsilon: Epsilon = None,
    lottery: Annotated[
        bool, Option("--lottery", help="List every outcome with its probability.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Run a mechanism on a preference file, and compare its welfare with the best possible."""
    from verifier.render.terminal import run_text

    with working():
        result = verifier.run(mechanism, profile, setting=setting, epsilon=epsilon)
        shown = result.to_dict(lottery=lottery) if as_json else run_text(result, lottery)
    (show_json if as_json else show)(shown)
