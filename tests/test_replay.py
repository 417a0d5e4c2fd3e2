import json

import pytest

import verifier
from support import DATA, FOR_LOTTERIES, FOR_SCFS


def saved(**changes):
    data = verifier.check("borda", 2, 3, properties="pseudomonotone").to_dict()
    data["results"][0]["counterexample"].update(changes)
    return data


@pytest.mark.parametrize(
    ("mechanism", "options"),
    [
        ("veto", {"properties": FOR_SCFS + FOR_LOTTERIES, "at_most": "n"}),
        ("serial-dictatorship", {"properties": FOR_LOTTERIES}),
        ("borda", {"properties": FOR_LOTTERIES, "epsilon": "1/10"}),
        ("scoring:3,1,0", {"domain": "single-peaked"}),
        ("plurality", {"domain": [[0, 1, 2], [1, 0, 2], [2, 1, 0]]}),
    ],
)
def test_every_kind_of_witness_survives_the_file_and_has_a_story(mechanism, options):
    report = verifier.check(mechanism, 2, 3, **options)
    replayed = verifier.replay(json.loads(json.dumps(report.to_dict())))
    witnesses = [each.counterexample or each.worst_case for each in report]
    assert [each.counterexample or each.worst_case for each in replayed.confirmed] == list(
        filter(None, witnesses)
    )
    assert all(str(each).rstrip().endswith(".") for each in witnesses if each)


def test_a_setting_with_indifference_classes_survives_the_file():
    def second_choice(profile):
        return (0, 2)[profile[0][1]]

    report = verifier.check(second_choice, setting=verifier.IndifferenceClasses([[[0, 1], [2]]]))
    assert verifier.replay(report.to_dict(), second_choice).refuted


def test_a_file_written_by_hand_needs_few_keys(cli, folder):
    witness = {"profile": [[2, 1, 0], [1, 2, 0]], "agent": 0, "misreport": [2, 0, 1]}
    result = {
        "property": "pseudomonotone",
        "n": 2,
        "m": 3,
        "verdict": "refuted",
        "counterexample": witness,
    }
    folder(
        "r.json",
        json.dumps({"format": 1, "mechanism": "borda", "results": [result]}).encode("utf-16"),
    )
    done = cli("replay r.json")
    assert done.status == 1 and "c > b > a   → reports c > a > b" in done.out
    assert cli("replay r.json --mechanism dictator").status == 3


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"misreport": [0, 1, 2]}, "does not hold"),
        ({"misreport": [0, 0, 2]}, "each of 0..2 once"),
        ({"agent": 2}, "out of range"),
        ({"agent": -1}, "at least 0"),
        ({"profile": [[0, 1, 2]]}, "2 rankings"),
    ],
)
def test_an_altered_counterexample_is_an_error(changes, cause):
    with pytest.raises(verifier.InputError, match=cause):
        verifier.replay(saved(**changes))


def test_a_counterexample_must_lie_in_its_domain():
    data = saved(misreport=[2, 0, 1])
    data["results"][0]["domain"] = "single-peaked"
    with pytest.raises(verifier.InputError, match="outside the single-peaked domain"):
        verifier.replay(data)


def test_a_newer_format_and_a_file_without_witnesses_are_refused():
    with pytest.raises(verifier.InputError, match="newer"):
        verifier.replay(saved() | {"format": 99})
    with pytest.raises(verifier.InputError, match="nothing to replay"):
        verifier.replay(verifier.check("dictator", 2, 2, properties="pareto"))


def test_code_that_a_file_names_is_not_run(cli, folder, tmp_path):
    folder("trap.py", "open('ran', 'w').close()\ndef f(p): return 0")
    folder("r.json", json.dumps(saved() | {"mechanism": "trap.py:f", "built_in": True}))
    done = cli("replay r.json")
    assert done.status == 2 and "--mechanism" in done.err and not (tmp_path / "ran").exists()


def test_a_users_function_is_not_mistaken_for_the_built_in_of_its_name():
    def borda(profile):
        return profile[0][1]

    with pytest.raises(verifier.InputError, match="not built in"):
        verifier.replay(verifier.check(borda, 1, 3))


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("formats/result-*.json")), ids=lambda path: path.name
)
def test_results_of_every_released_format_replay(path):
    replayed = verifier.replay(path)
    assert replayed.refuted and not replayed.not_reproduced
