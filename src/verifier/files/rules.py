"""Rule tables, as `synthesize` saves them."""

from pathlib import Path
from typing import Any

from mechanisms.programs import answer_from_json
from mechanisms.tables import TableRule
from small_cases.errors import InputError, InvalidAnswer
from small_cases.lotteries import read_answer
from small_cases.validation import list_of, naming, number_within, table_with
from verifier.files.claims import space_from_json
from verifier.files.domains import domain_to_json
from verifier.files.results import lottery_to_json
from verifier.files.settings import setting_to_json
from verifier.files.text import read_json, require_format

FORMAT = 1
KIND = "ordinal-verifier rule"


def rule_to_json(rule: TableRule) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "kind": KIND,
        **setting_to_json(rule.space.setting),
        "domain": domain_to_json(rule.space.domain),
        "answers": list(map(lottery_to_json, rule.answers)),
        "table": list(rule.entries),
    }


def read_rule(path: Path) -> TableRule:
    data = read_json(path)
    with naming(path):
        require_format(table_with(data, "the rule table", ["format"]), FORMAT, "the rule table")
        if data.get("kind") != KIND:
            raise InputError(f"this is no rule table: its 'kind' is not {KIND!r}")
        space = space_from_json(
            table_with(data, "the rule table", ["setting", "answers", "table"]), None
        )
        try:
            answers = [
                read_answer(answer_from_json(each), space.setting)
                for each in list_of(data["answers"], "answers")
            ]
        except (ValueError, TypeError, InvalidAnswer) as fault:
            raise InputError(f"an entry of answers is no outcome or lottery: {fault}") from None
        entries = [
            number_within(each, "an entry of table", 0, len(answers) - 1)
            for each in list_of(data["table"], "table")
        ]
        if space.log_size > 9 or len(entries) != space.size:
            raise InputError(
                f"table has {len(entries):,} entries, which is not one for each profile"
            )
    return TableRule.of(str(path), space, answers, entries)
