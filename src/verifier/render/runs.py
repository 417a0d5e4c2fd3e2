"""What happens at one profile, as terminal text."""

from collections.abc import Mapping
from fractions import Fraction

from rich.text import Text

from small_cases.errors import plural
from small_cases.instances import Instance
from small_cases.rationals import Extended
from small_cases.settings import Outcome
from verifier.best import BestFactors
from verifier.questions import describe_size
from verifier.render.lines import columns, headline, labelled, paragraphs, prose
from verifier.render.stories import agent_rows
from verifier.render.words import Names, number, printable
from verifier.running import Run


def between(low: Extended | int, high: Extended | int) -> str:
    return number(low) if low == high else f"between {number(low)} and {number(high)}"


def run_text(run: Run, with_lottery: bool) -> Text:
    names = Names(run.setting, run.names)
    title = Text.assemble(
        (printable(run.mechanism), "bold"), (f"   ({describe_size(run.setting)})", "dim")
    )
    rows = [["r", "agents with a top-r choice", "most possible (maxrank)"]]
    for r, (served, most) in enumerate(zip(run._histogram, run.maxrank_bounds, strict=True), 1):
        rows.append([str(r), number(served), between(*most)])
    binding = {} if run.binding_rank is None else {run.binding_rank: "bold yellow"}
    low, high = run._factor_bounds
    aside = "" if run.binding_rank is None else f"at r = {run.binding_rank}"
    figures = [headline("=" if low == high else "?", f"rank factor {between(low, high)}", aside)]
    if run._makespan is not None:
        figures.append(headline("=", f"makespan {run._makespan} × T"))
    notes = [("Assumes", each) for each in run.assumptions]
    if run.maxrank is None:
        notes.append(
            ("Stopped", "time ran out, so some of maxrank is only bounded. Raise --timeout")
        )
    return paragraphs(
        [title],
        _allocation(run, names),
        _chances(run._lottery.chances, names) if with_lottery else [],
        columns(rows, {0: "dim"} | binding),
        figures,
        labelled(notes),
    )


def _chances(chances: Mapping[Outcome, Fraction], names: Names) -> list[Text]:
    rows = [[str(chance), names.outcome(outcome)] for outcome, chance in chances.items()]
    return columns([["probability", "outcome"], *rows], {0: "dim"})


def _allocation(run: Run, names: Names) -> list[Text]:
    lottery = run._lottery
    if run.setting.one_share:
        if lottery.is_sure:
            return columns([["winner", names.lottery(lottery)]], {0: "bold"})
        return _chances(lottery.chances, names)
    rows = [["agent", "receives", "its choice no." if lottery.is_sure else ""]]
    unserved = []
    for agent, ranking in enumerate(run._profile):
        received = lottery.received(agent)
        if not any(lottery.share(agent)):
            unserved.append(agent)
        else:
            place = (
                "" if received is None or not lottery.is_sure else str(ranking.index(received) + 1)
            )
            rows.append([str(agent), names.share(lottery, agent), place])
    rest = f"Nothing for {plural(len(unserved), 'agent')}: {', '.join(map(str, unserved))}."
    return columns(rows, {0: "dim"}) + (prose(rest) if unserved else [])


def best_text(best: BestFactors) -> Text:
    names, size = Names(best.setting, best.names), describe_size(best.setting)
    return paragraphs(
        [headline("=", f"the best outcome has rank factor {number(best._outcome_factor)}", size)],
        prose(names.outcome(best.outcome)),
        [headline("=", f"the best lottery has rank factor {best._lottery_factor}")],
        _chances(best._lottery, names),
        labelled([("maxrank", ", ".join(map(str, best.maxrank)))]),
    )


def instance_text(instance: Instance, best: BestFactors) -> Text:
    rows = agent_rows(instance.profile, Names(instance.setting)).profile
    return paragraphs(columns(rows), [best_text(best)])
