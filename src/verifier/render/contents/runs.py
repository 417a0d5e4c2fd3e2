"""What happens at one profile."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from properties import incentives
from small_cases.errors import plural
from small_cases.instances import Instance
from small_cases.matching import Seats
from small_cases.rationals import Extended
from small_cases.settings import Outcome
from verifier.auditing import Audit
from verifier.best import BestFactors
from verifier.questions import describe_size
from verifier.render.blocks import Block, Heading, Notes, Prose, Table, Verdicts, histogram_chart
from verifier.render.contents.stories import agent_rows, curves
from verifier.render.words import Names, approximate, number
from verifier.running import Comparison, Run

_MOST_LISTED_UNSERVED = 60
_MOST_GAINS = 15
_GAINS = {
    incentives.WEAKLY_TRUTHFUL.name: "for all utilities",
    incentives.LEX_TRUTHFUL.name: "lexicographically",
    incentives.STRONGLY_TRUTHFUL.name: "for some utilities",
}


def _between(low: Extended | int, high: Extended | int) -> str:
    return (
        approximate(low) if low == high else f"between {approximate(low)} and {approximate(high)}"
    )


def _names(run: Run) -> Names:
    return Names(run.setting, run.names, run.agent_names)


def _factor(run: Run) -> str:
    return _between(*run._factor_bounds)


def run_blocks(run: Run) -> list[Block]:
    names, (low, high) = _names(run), run._factor_bounds
    aside = "" if run.binding_rank is None else f"at r = {run.binding_rank}"
    figures = [Heading(f"rank factor {_factor(run)}", "=" if low == high else "?", aside)]
    if run._makespan is not None:
        figures.append(Heading(f"makespan {run._makespan} × T", "="))
    lists_outcomes = run._lists_outcomes and not run.setting.one_share
    return [
        Heading(run.mechanism, aside=describe_size(run.setting)),
        *_allocation(run, names),
        *([_chances(run._lottery.chances, names)] if lists_outcomes else []),
        *_welfare([run], ["agents with a top-r choice"]),
        Verdicts(figures),
        *_audit(run),
        _notes([run]),
    ]


def comparison_blocks(comparison: Comparison) -> list[Block]:
    runs, setting = comparison.runs, comparison.runs[0].setting
    names, titles = _names(runs[0]), [run.mechanism for run in runs]
    rows = [["", *titles]]
    if setting.one_share:
        rows.append(["result", *(names.lottery(run._lottery) for run in runs)])
    for agent in range(0 if setting.one_share else setting.n):
        if any(any(run._lottery.share(agent)) for run in runs):
            rows.append([names.agent(agent), *(names.share(run._lottery, agent) for run in runs)])
    factors = [
        Heading(
            f"{run.mechanism} has rank factor {_factor(run)}",
            "=",
            f"at r = {run.binding_rank}" if run.binding_rank else "",
        )
        for run in runs
    ]
    audits = [block for run in runs for block in _audit(run)]
    return [
        Heading("Side by side", aside=describe_size(setting)),
        Table(rows),
        *_welfare(runs, titles),
        Verdicts(factors),
        *audits,
        _notes(runs),
    ]


def _welfare(runs: Sequence[Run], titles: Sequence[str]) -> list[Block]:
    bounds = runs[0].maxrank_bounds
    columns = [
        *(map(approximate, run._histogram) for run in runs),
        (_between(*each) for each in bounds),
    ]
    rows = [[str(r), *cells] for r, cells in enumerate(zip(*columns, strict=True), start=1)]
    # Long lists end in many ranks at which nothing changes.
    settled = next(k for k in range(len(rows)) if all(row[1:] == rows[-1][1:] for row in rows[k:]))
    if len(rows) - settled > 3:
        rows[settled:] = [[f"{settled + 1}–{len(rows)}", *rows[-1][1:]]]
    highlight = runs[0].binding_rank if len(runs) == 1 else None
    histograms = {run.mechanism: run._histogram[: len(rows)] for run in runs}
    return [
        Table([["r", *titles, "most possible (maxrank)"], *rows], highlight=highlight),
        histogram_chart("Rank histogram against maxrank", histograms, bounds[: len(rows)]),
    ]


def _notes(runs: Sequence[Run]) -> Notes:
    first = runs[0]
    notes = [("Read", each) for each in first.notes]
    if isinstance(first.setting, Seats) and len(set(first.setting.capacities)) > 1:
        names = _names(first)
        seats = (f"{k} for {names.of(item)}" for item, k in enumerate(first.setting.capacities))
        notes.append(("Seats", ", ".join(seats)))
    notes += [
        ("Assumes", each) for each in dict.fromkeys(a for run in runs for a in run.assumptions)
    ]
    if first.seed is not None:
        notes.append(
            (
                "Drawn",
                f"with --seed {first.seed}. The figures are for this draw, not for the lottery",
            )
        )
    if first.maxrank is None:
        notes.append(
            ("Stopped", "time ran out, so some of maxrank is only bounded. Raise --timeout")
        )
    return Notes(notes)


def _chances(chances: Mapping[Outcome, Fraction], names: Names) -> Table:
    rows = [[approximate(chance), names.outcome(outcome)] for outcome, chance in chances.items()]
    return Table([["probability", "outcome"], *rows])


def _allocation(run: Run, names: Names) -> list[Block]:
    lottery = run._lottery
    if run.setting.one_share:
        if lottery.is_sure:
            return [Table([["winner", names.lottery(lottery)]], has_header=False, highlight=0)]
        return [_chances(lottery.chances, names)]
    rows = [["agent", "receives", *["its choice no."] * lottery.is_sure]]
    unserved = []
    for agent, ranking in enumerate(run._profile):
        received = lottery.received(agent)
        if not any(lottery.share(agent)):
            unserved.append(agent)
        else:
            place = (
                [str(ranking.index(received) + 1)]
                if lottery.is_sure and received is not None
                else []
            )
            rows.append([names.agent(agent), names.share(lottery, agent), *place])
    if len(unserved) > _MOST_LISTED_UNSERVED:
        return [Table(rows), Prose(f"Nothing for {plural(len(unserved), 'agent')}.")]
    noun = "" if run.agent_names else "agents " if len(unserved) > 1 else "agent "
    listed = ", ".join(map(names.agent, unserved))
    return [Table(rows), Prose(f"Nothing for {noun}{listed}." if unserved else "")]


def _audit(run: Run) -> list[Block]:
    audit: Audit | None = run.audit
    if audit is None:
        return []
    names = _names(run)
    how = (
        f"{'a complete' if audit.complete else 'an incomplete'} search, "
        f"{plural(audit.misreports_tried, 'misreport')}"
    )
    if not audit.gains:
        text = (
            "no agent can gain by a misreport here"
            if audit.complete
            else "no gain was found, but some misreports were not tried"
        )
        return [Heading(f"{run.mechanism}: {text}", "✓" if audit.complete else "?", how)]
    rows = [["agent", "gets", "but by reporting", "gets", "a gain"]]
    for gain in audit.gains[:_MOST_GAINS]:
        d, alike = gain._deviation, f" ({gain.agents_alike:,} alike)" * (gain.agents_alike > 1)
        kind = "for sure" if d.honest.is_sure and d.gamed.is_sure else _GAINS[gain.violates]
        rows.append(
            [
                names.agent(d.agent) + alike,
                names.share(d.honest, d.agent),
                names.ranking(gain.misreport),
                names.share(d.gamed, d.agent),
                kind,
            ]
        )
    total = plural(sum(gain.agents_alike for gain in audit.gains), "agent")
    return [
        Heading(
            f"{run.mechanism}: {'' if audit.complete else 'at least '}{total} can gain by a "
            "misreport",
            "✗",
            how,
        ),
        Table(rows),
        Prose("--json lists them all." if len(audit.gains) > _MOST_GAINS else ""),
        curves(audit.gains[0]._deviation, names),
    ]


def best_blocks(best: BestFactors) -> list[Block]:
    names, size = Names(best.setting, best.names), describe_size(best.setting)
    return [
        Heading(f"the best outcome has rank factor {number(best._outcome_factor)}", "=", size),
        Prose(names.outcome(best.outcome)),
        Heading(f"the best lottery has rank factor {best._lottery_factor}", "="),
        _chances(best._lottery, names),
        Notes(
            [
                ("maxrank", ", ".join(map(str, best.maxrank))),
                *(("Assumes", each) for each in best.assumptions),
            ]
        ),
    ]


def instance_blocks(instance: Instance, best: BestFactors) -> list[Block]:
    rows = agent_rows(instance.profile, Names(instance.setting)).profile
    return [Table(rows, has_header=False, kind="profile"), *best_blocks(best)]
