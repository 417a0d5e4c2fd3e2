import json
from fractions import Fraction
from pathlib import Path

import jsonschema
import pytest

import faulty
import verifier
from support import DATA, ROOT
from verifier.fixtures import reading
from verifier.fixtures.writing import SCHEMA
from verifier.testing import assert_holds, load_cases


@pytest.fixture(scope="module")
def compact_suite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("suites")

    def path_for(name):
        path = folder / f"{name.replace('/', '_')}.json"
        if not path.exists():
            assert verifier.write_fixtures(name, path, compact=True, workers=1) < 200
        return path

    return path_for


@pytest.mark.parametrize(
    ("reference", "function", "tolerance"),
    faulty.FAULTY,
    ids=[each[1].__name__ for each in faulty.FAULTY],
)
def test_the_compact_suite_catches_the_fault(compact_suite, reference, function, tolerance):
    suite = compact_suite(reference)
    assert verifier.conform(suite, reference)
    result = verifier.conform(suite, function, tolerance=tolerance)
    sizes = [case.setting.n * case.setting.m for case in result.mismatches]
    assert result.exit_status == 1 and sizes == sorted(sizes) and "expected" in str(result)


def test_floats_split_the_tie_at_seventeen_sixths():
    profile = ((0, 1, 2), (1, 0, 2), (1, 2, 0), (0, 2, 1))
    assert faulty.scores(profile, [1, Fraction(1, 2), Fraction(1, 3)])[:2] == [Fraction(17, 6)] * 2
    assert (verifier.run("scoring:1,1/2,1/3", profile).outcome, faulty.float_scores(profile)) == (
        0,
        1,
    )


def test_a_compact_suite_has_every_kind_of_case(compact_suite):
    flags = {flag for case in load_cases(compact_suite("max-match")) for flag in case.flags}
    assert flags >= {
        "tie",
        "contested",
        "unassigned",
        "n-not-m",
        "worst-case",
        "counterexample",
        "paper",
    }


@pytest.mark.parametrize(
    "arguments",
    [
        "borda -n 1..2 -m 3",
        "rank-buckets -n 4 -m 4 --sample 30 --seed 7",
        "max-match -n 3 -m 12 --sample 5",
        "probabilistic-serial -n 3 -m 2 --compact",
        "random-serial-dictatorship -n 2 -m 3 --domain single-peaked",
        f"matroid-max-match --market {ROOT}/examples/seminars.toml --sample 20",
        f"parallel-rounding --market {ROOT}/examples/jobs.toml --sample 20",
    ],
)
def test_files_are_valid_repeatable_and_match_their_mechanism(cli, folder, arguments):
    for name, workers in (("a.json", 1), ("b.json", 2), ("c.jsonl", 2)):
        assert cli(f"fixtures {arguments} -o {name} --workers {workers}").status == 0
    assert Path("a.json").read_bytes() == Path("b.json").read_bytes()
    data = json.loads(Path("a.json").read_text())
    jsonschema.validate(data, json.loads(SCHEMA.read_text()))
    header, *cases = map(json.loads, Path("c.jsonl").read_text().splitlines())
    assert header | {"cases": cases} == data
    assert len({case["id"] for case in cases}) == data["case_count"] == len(cases)
    for name in ("a.json", "c.jsonl"):
        assert cli(f"conform {name} {arguments.split()[0]}").status == 0


def test_one_case_in_full(cli, folder):
    cli("fixtures probabilistic-serial -n 2 -m 2 -o f.json --soc profiles")
    assert json.loads(Path("f.json").read_text())["cases"][0] == {
        "id": "01-01",
        "flags": ["exhaustive", "unanimous", "contested", "lottery"],
        "profile": [[0, 1], [0, 1]],
        "expected": {"marginals": [["1/2", "1/2"], ["1/2", "1/2"]]},
        "histogram": ["1", "2"],
        "maxrank": [1, 2],
    }
    assert verifier.run("max-match", "profiles/10-01.soc").outcome == (1, 0)


def test_tolerance_admits_floats_and_marginals_admit_any_decomposition(folder):
    def in_floats(profile, error=0):
        return [
            [float(p) + error for p in row]
            for row in verifier.run("probabilistic-serial", profile).marginals
        ]

    verifier.write_fixtures("probabilistic-serial", "f.json", 3, 2)
    with pytest.raises(verifier.MechanismError, match="--tolerance"):
        verifier.conform("f.json", in_floats)
    assert verifier.conform("f.json", in_floats, tolerance=1e-12)
    assert not verifier.conform("f.json", lambda p: in_floats(p, 1e-10), tolerance=1e-12)
    assert verifier.conform(
        "f.json", lambda p: dict(verifier.run("probabilistic-serial", p).lottery)
    )


def test_equal_marginals_do_not_excuse_another_lottery(folder):
    rotations = [(0, 1, 2), (1, 2, 0), (2, 0, 1)]
    verifier.write_fixtures("random-serial-dictatorship", "f.json", 3, 3, domain=[[0, 1, 2]])
    assert not verifier.conform("f.json", lambda p: dict.fromkeys(rotations, Fraction(1, 3)))


@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize("name", ["f.json", "f.jsonl"])
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:-40], "truncated"),
        (lambda text: text[: text.rindex('{"id"')].rstrip(), "truncated"),
        (lambda text: text.replace('"case_count": 4', '"case_count": 3'), "count is wrong"),
        (lambda text: text.replace('"case_count": 4', '"case_count": 0'), "no cases"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer"),
        (lambda text: text.replace('{"outcome": 1}', '{"outcome": 5}'), "case 4"),
        (lambda text: "", "empty"),
    ],
)
def test_a_damaged_file_exits_2(cli, folder, monkeypatch, streamed, name, damage, cause):
    monkeypatch.setattr(reading, "_LARGEST_READ_AT_ONCE", 0 if streamed else 10**9)
    cli(f"fixtures borda -n 2 -m 2 -o {name}")
    Path("saved.txt").write_bytes(Path(name).read_text().replace("\n", "\r\n").encode("utf-16"))
    assert cli("conform saved.txt borda").status == 0
    Path(name).write_text(damage(Path(name).read_text()))
    done = cli(f"conform {name} borda")
    assert done.status == 2 and cause in done.err


def test_a_failed_run_leaves_the_old_file_alone(folder, tmp_path):
    folder("f.json", "precious")
    with pytest.raises(verifier.MechanismError):
        verifier.write_fixtures(lambda p: None if p == ((2, 1, 0),) * 5 else 0, "f.json", 5, 3)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("f.json", "precious")
    ]


def test_helpers_for_test_suites(compact_suite):
    assert_holds("plurality", 3, 3, properties="pseudomonotone")
    with pytest.raises(AssertionError, match="reports b > c > a"):
        assert_holds("borda", "1..2", 3)
    case = next(each for each in load_cases(compact_suite("borda")) if each.expected == 0)
    case.assert_matches(0)
    with pytest.raises(AssertionError, match=f"case {case}"):
        case.assert_matches(1)


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("formats/fixtures-*")), ids=lambda path: path.name
)
def test_fixtures_of_every_released_format_open(path):
    assert verifier.conform(path, "random-serial-dictatorship")
