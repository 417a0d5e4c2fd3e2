"""The built-in mechanisms and the properties, for `verifier list`."""

from itertools import groupby

from mechanisms.catalogue import CATALOGUE, SCORING_PREFIX
from properties.catalogue import DEFAULTS, PROPERTIES
from verifier.render.blocks import Block, Heading, Prose, Table


def listing() -> list[Block]:
    blocks: list[Block] = []
    for kind, rules in groupby(CATALOGUE.values(), lambda rule: rule.kinds[0]):
        rows = [[rule.name, rule.summary] for rule in rules]
        if kind == "voting":
            rows.append([f"{SCORING_PREFIX}W,W,...", "The positional rule with these weights."])
        blocks += [Heading(f"Mechanisms for {kind}"), Table(rows, has_header=False)]
    rows = [[each.name + " *" * (each in DEFAULTS), each.summary] for each in PROPERTIES.values()]
    blocks += [Heading("Properties", aside="* checked by default"), Table(rows, has_header=False)]
    return [*blocks, Prose("Name a mechanism of your own as file.py:function.", indented=False)]
