"""Users' own functions as mechanisms, and the decorators that describe them."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeVar

from mechanisms.base import Rule
from small_cases.errors import InputError, unknown_name
from small_cases.rankings import Profile

Function = TypeVar("Function", bound=Callable[..., object])
KINDS = ("voting", "matching", "matroid", "scheduling")
SYMMETRIES = ("anonymous", "neutral", "tops-only")
# Decorators leave their findings in this attribute, so the function stays an ordinary one.
MARKS = "__verifier__"


def mark(function: Function, **marks: object) -> Function:
    if not inspect.isfunction(function):
        raise InputError(f"this decorator needs a plain function, not {function!r}")
    setattr(function, MARKS, {**marks_of(function), **marks})
    return function


def marks_of(function: object) -> dict[str, Any]:
    marks: dict[str, Any] = getattr(function, MARKS, {})
    return marks


def symmetries_named(names: str | Iterable[str]) -> frozenset[str]:
    chosen = frozenset([names] if isinstance(names, str) else names)
    for name in chosen.difference(SYMMETRIES):
        raise unknown_name("symmetry", str(name), SYMMETRIES)
    return chosen


def mechanism(
    *, setting: str | None = None, name: str | None = None, assume: str | Iterable[str] = ()
) -> Callable[[Function], Function]:
    """Decorator: say which setting a function is for, its name in reports, or its symmetries."""
    if setting is not None and setting not in KINDS:
        raise unknown_name("setting", setting, KINDS)
    marks = {
        key: value
        for key, value in (
            ("setting", setting),
            ("name", name),
            ("assume", symmetries_named(assume)),
        )
        if value
    }
    return lambda function: mark(function, **marks)


def tally_rule(function: Function) -> Function:
    """Decorator: the function takes a mapping from every ranking to its number of voters."""
    return mark(function, tally=True)


def encoded_by(encoding: Callable[..., object]) -> Callable[[Function], Function]:
    """Decorator: `encoding(profile, setting)` describes the function to Z3. See docs/smt.md."""
    return lambda function: mark(function, encoding=encoding)


def top_choice_rule(g: Callable[[tuple[int, ...]], object], *, name: str | None = None) -> Rule:
    """The voting rule that applies g to the tuple of the agents' top choices (§6).

    Whether g has the property that Theorem 6.4 needs is what the check `top-choice` decides.
    """

    def on_tops(profile: Profile) -> object:
        return g(tuple(ranking[0] for ranking in profile))

    return Rule(
        name=name or _name_of(g),
        function=on_tops,
        kinds=("voting",),
        symmetric=frozenset(["tops-only"]),
    )


def from_function(function: Callable[..., object], name: str | None = None) -> Rule:
    """The mechanism that a user's callable stands for."""
    marks = marks_of(function)
    name = name or marks.get("name") or _name_of(function)
    kinds = (marks["setting"],) if "setting" in marks else ()
    declared = marks.get("assume", frozenset())
    if marks.get("tally"):
        if kinds not in ((), ("voting",)):
            raise InputError(f"{name} is a tally rule, and those are for voting only")
        return Rule(
            name=name, function=function, takes="tally", kinds=("voting",), declared=declared
        )
    return Rule(
        name=name,
        function=function,
        takes=_arguments_of(function, name),
        kinds=kinds,
        declared=declared,
    )


def _name_of(function: object) -> str:
    return str(getattr(function, "__name__", type(function).__name__))


def _arguments_of(
    function: Callable[..., object], name: str
) -> Literal["profile", "profile and setting"]:
    try:
        signature = inspect.signature(function)
    except ValueError:  # Compiled functions may not have one.
        return "profile"
    positional = [
        each
        for each in signature.parameters.values()
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
    ]
    # A second parameter with a default is the author's own option, unless its name says otherwise.
    wants_setting = len(positional) > 1 and (
        positional[1].default is inspect.Parameter.empty
        or positional[1].name in ("market", "setting")
    )
    try:
        signature.bind(*[None] * (1 + wants_setting))
    except TypeError:
        raise InputError(
            f"{name} must take (profile) or (profile, market), but it takes {signature}"
        ) from None
    return "profile and setting" if wants_setting else "profile"
