"""The built-in mechanisms and the properties, for `verifier list`."""

from itertools import groupby

from rich.text import Text

from mechanisms.catalogue import CATALOGUE, SCORING_PREFIX
from properties.catalogue import DEFAULTS, PROPERTIES
from verifier.render.lines import columns, paragraphs, prose


def listing() -> Text:
    blocks = []
    for kind, rules in groupby(CATALOGUE.values(), lambda rule: rule.kinds[0]):
        rows = [[rule.name, rule.summary] for rule in rules]
        if kind == "voting":
            rows.append([f"{SCORING_PREFIX}W,W,...", "The positional rule with these weights."])
        blocks.append([Text(f"Mechanisms for {kind}", "bold"), *columns(rows)])
    rows = [[each.name + " *" * (each in DEFAULTS), each.summary] for each in PROPERTIES.values()]
    blocks.append([Text("Properties (* checked by default)", "bold"), *columns(rows)])
    return paragraphs(*blocks, prose("Name a mechanism of your own as file.py:function.", 0))
