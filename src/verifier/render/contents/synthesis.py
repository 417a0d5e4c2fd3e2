"""The result of a synthesis, and an impossibility as an argument."""

from properties.constraints import AtProfile, Clauses, Constraint
from properties.incentives import Misreport
from properties.sovereignty import Dictator
from properties.symmetry import Renaming
from small_cases.errors import plural
from verifier.questions import describe_size
from verifier.render.blocks import Block, Heading, Notes, Prose, Table
from verifier.render.contents.summaries import adjective
from verifier.render.words import Names, many, number
from verifier.synthesis.certificates import Certificate
from verifier.synthesis.goals import Goal
from verifier.synthesis.results import Synthesis

_MOST_SHOWN = 60
_MOST_LISTED_OUTCOMES = 4


def _sought(goal: Goal, noun: str) -> str:
    kinds = ", ".join(adjective(each.name) for each in goal.properties)
    return f"{kinds} {noun}".strip() + (
        "" if goal.limit is None else f" with rank factor at most {goal.limit}"
    )


def synthesis_blocks(result: Synthesis) -> list[Block]:
    goal, size = result._goal, describe_size(result._goal.space.setting)
    sought = _sought(goal, "lottery" if result._randomized else "rule")
    facts, certificate = [], result._certificate
    if result.reason is not None:
        heading = Heading(f"the search for a {sought} did not finish", "?", size)
        if result._lower is not None:
            facts.append(f"The best factor is at least {number(result._lower)}.")
    elif not result.exists:
        heading = Heading(f"there is no {sought}", "✗", size)
    elif result._mode == "count":
        heading = Heading(
            f"there are {many(result.count or 0, 'way')} to make a {sought}", "=", size
        )
    elif result._lower is not None and goal.limit is None:
        heading = Heading(f"the best factor of any {sought} is {number(result._lower)}", "=", size)
    else:
        heading = Heading(f"there is a {sought}", "✓", size)
    if result.rule is not None and result._upper is not None:
        facts.append(
            f"One with rank factor {number(result._upper)} was found, and passed the exhaustive "
            "checker."
        )
    if result._program is not None:
        facts.append(
            f"An exact dual solution with {plural(len(result._program['dual']), 'price')} shows "
            f"that no factor is below {result._lower}; --json has both solutions."
        )
    argument: list[Block] = []
    if certificate is not None:
        argument = certificate_blocks(certificate)[result.exists is False :]
    space = goal.space
    notes = [
        (
            "Scope",
            f"{space.setting.kind}, {space.domain.name} domain, {size}; "
            f"{many(space.size, 'profile')}",
        )
    ]
    notes += [("Stopped", result.reason)] if result.reason else []
    return [heading, Prose(" ".join(facts)), *argument, Notes(notes)]


def certificate_blocks(certificate: Certificate) -> list[Block]:
    goal, constraints = certificate.goal, certificate.constraints
    heading = Heading(
        f"there is no {_sought(goal, 'rule')}", "✗", describe_size(goal.space.setting)
    )
    profiles = dict.fromkeys(profile for each in constraints for profile in each.profiles)
    label = {profile: f"P{k}" for k, profile in enumerate(profiles, start=1)}
    these = f"these {len(constraints):,} constraints together"
    ending = f"No rule meets {'this constraint' if len(constraints) == 1 else these}."
    if len(constraints) > _MOST_SHOWN:
        return [
            heading,
            Prose(
                f"{ending} They involve {plural(len(profiles), 'profile')}, too many to show; the "
                "certificate lists them."
            ),
        ]
    names, clauses = Names(goal.space.setting), Clauses(goal.space, goal.admits)
    listed = [["", *(f"agent {j}" for j in range(names.setting.n))]]
    listed += [[label[profile], *map(names.ranking, profile)] for profile in profiles]
    rows = [
        [
            " and ".join(map(label.__getitem__, each.profiles)) or "some profile",
            each.asked.name,
            _demand(each, names, clauses),
        ]
        for each in constraints
    ]
    return [
        heading,
        Table(listed, kind="profile"),
        Table([["at", "property", "demands"], *rows]),
        Prose(ending),
    ]


def _demand(constraint: Constraint, names: Names, clauses: Clauses) -> str:
    place, name = constraint.place, constraint.asked.name
    if isinstance(place, Misreport):
        what = {
            "pseudomonotone": "gains a class only by demoting a better one",
            "non-bossy": "changes nothing unless its own item changes",
        }.get(name, "gains nothing")
        return f"going from either to the other, agent {place.agent} {what}"
    if isinstance(place, Renaming):
        noun = (lambda k: f"agent {k}") if name == "anonymous" else names.of
        moves = ", ".join(
            f"{noun(k)} → {noun(image)}" for k, image in enumerate(place.permutation) if k != image
        )
        return f"the outcome follows the renaming {moves}"
    if isinstance(place, Dictator):
        return f"agent {place.agent} misses its top choice"
    if not isinstance(place, AtProfile):
        return f"the outcome is {names.outcome(place.outcome)}"
    allowed = [names.outcome(clauses.outcomes[k]) for k in clauses.allowed(constraint)]
    if not allowed:
        return "a factor that no outcome has"
    if len(allowed) > _MOST_LISTED_OUTCOMES:
        return f"one of {len(allowed)} of the {len(clauses.outcomes)} outcomes"
    return " or ".join(each if names.setting.one_share else f"({each})" for each in allowed)
