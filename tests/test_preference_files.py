import codecs
import json
import re

import pytest

import verifier
from verifier.files.preferences.reading import PreferenceFile, read_preferences

NAMES = ("Café", "Noodles", "Pizza")
PROFILE = [(2, 0, 1), (2, 0, 1), (1, 2, 0), (0, 1, 2)]
CHOICES = "Pizza,Café,Noodles\nPizza,Café,Noodles\nNoodles,Pizza,Café\nCafé,Noodles,Pizza\n"
RANKS = "Café,Noodles,Pizza\n2,3,1\n2,3,1\n3,1,2\n1,2,3\n"
SOC = (
    "# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 4\n# NUMBER UNIQUE ORDERS: 4\n"
    "# ALTERNATIVE NAME 1: Café\n# ALTERNATIVE NAME 2: Noodles\n# ALTERNATIVE NAME 3: Pizza\n"
    "1: 3,1,2\n1: 3, 1, 2 \n0: 1,3,2\n1: 2,3,1\n1: 1,2,3\n"
)


def with_columns(text, header, cell):
    lines = text.splitlines()
    first = [] if header is None else [f"{header},{lines.pop(0)}"]
    return "\n".join(first + [f"{cell.format(k + 1)},{line}" for k, line in enumerate(lines)])


CLEAN = {
    "a.soc": SOC,
    "old.soc": "3\n0,Café \n1,Noodles \n2,Pizza \n4,4,3\n2,2,0,1\n1,1,2,0\n1,0,1,2\n",
    "bare.csv": CHOICES,
    "choices.csv": "First choice,Second choice,Third choice\n" + CHOICES,
    "odd-header.csv": "Gold,Silver,Bronze\n" + CHOICES,
    "ranks.csv": RANKS,
    "form.csv": with_columns(
        re.sub(r"([A-Z]\w+)", r"Rank these [\1]", RANKS)
        .replace("1", "1st")
        .replace("2", "2nd")
        .replace("3", "3rd"),
        "Timestamp,Email address",
        "3/2/2026 9:1{0}:00,s{0}@example.org",
    ),
    "named.csv": with_columns(CHOICES, None, "voter {0}"),
    "ids.csv": with_columns(RANKS, "ID", "{0}"),
    "unknown-column.csv": with_columns(RANKS, "Teilnehmer", "p{0}"),
    "counted.csv": "count,choice 1,choice 2,choice 3\n"
    "2,Pizza,Café,Noodles\n1,Noodles,Pizza,Café\n1,Café,Noodles,Pizza",
    "pandas.tsv": with_columns("0,1,2\n" + CHOICES, "", "{0}").replace(",", "\t"),
    "top.csv": "Top choice,2nd choice,3rd choice\n" + CHOICES,
    "questions.csv": "Your first choice?,And your second choice?,And your third choice?\n"
    + CHOICES,
    "ballots.csv": "Ballots,1st,2nd,3rd\n"
    "2,Pizza,Café,Noodles\n1,Noodles,Pizza,Café\n1,Café,Noodles,Pizza",
    "scale.csv": RANKS.replace("1", "1 (best)").replace("3", "3 - least liked"),
    "open-question.csv": RANKS.replace("Pizza", "Pizza,Anything else?"),
    "footer.csv": with_columns(RANKS, "Name", "p{0}") + "\nExported on Monday,,,\n,#N/A,#N/A,#N/A",
    "arrows.csv": with_columns("Ranking\n" + CHOICES.replace(",", " > "), "Name", "p{0}"),
    "forms.tsv": "ID\tRank these, please\n"
    + "".join(f"{k}\t{line.replace(',', ';')};\n" for k, line in enumerate(CHOICES.split())),
    "quoted.txt": "Name,Order\n"
    + "".join(f'p{k},"{line}"\n' for k, line in enumerate(CHOICES.split())),
    "qualtrics.tsv": "Q1_1\tQ1_2\tQ1_3\n"
    "Rank these - Café\tRank these - Noodles\tRank these - Pizza\n"
    + "\t".join(f'{{"ImportId":"QID1_{k}"}}' for k in "123")
    + RANKS[RANKS.index("\n") :].replace(",", "\t"),
    "commas.txt": "2: Pizza, Café, Noodles\n1: Noodles, Pizza, Café\n1:Café,Noodles,Pizza",
    "words.txt": "2 voters: Pizza -> Café -> Noodles\n"
    "1x: Noodles>Pizza>Café\nCafé => Noodles => Pizza",
    "a.txt": "2: Pizza > Café > Noodles\nNoodles>pizza>CAFÉ\n# a remark\nCafé > Noodles > Pizza\n",
    "a.json": json.dumps({"alternatives": NAMES, "profile": PROFILE}),
    "named.json": json.dumps(
        [[NAMES[c] for c in each] for each in PROFILE], ensure_ascii=False, indent=1
    ),
}
SAVED = {
    "clean": str.encode,
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
}
TABLES = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "declared": lambda text: "sep=;\n" + text.replace(",", ";"),
    "spaces": lambda text: text.replace(",", " , "),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "title": lambda text: "Lunch survey\n\n" + text,
    "padded": lambda text: "Lunch survey,,,\n,,,\n" + text.replace("\n", ",\n") + "\n,,,",
    "case": lambda text: "PIZZA".join(text.rsplit("Pizza", 1)) if text.count("Pizza") > 1 else text,
}


def read(path, complete=False, **options):
    found = read_preferences(PreferenceFile(path, **options), complete)
    return found.names, list(found.rankings)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", CLEAN)
def test_every_format_however_it_was_saved(folder, name, saved):
    assert read(folder(name, SAVED[saved](CLEAN[name]))) == (NAMES, PROFILE)


@pytest.mark.parametrize("change", TABLES)
@pytest.mark.parametrize("name", [name for name in CLEAN if name.endswith(".csv")])
def test_tables_as_spreadsheets_write_them(folder, name, change):
    assert read(folder(name, TABLES[change](CLEAN[name]).encode())) == (NAMES, PROFILE)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toi", "3\n1,a\n2,b\n3,c\n2,2,2\n1,{3,2},1\n1,3"),
        ("a.csv", "a,b,c\n3,1,1\n,,1"),
        ("a.txt", "c = b > a\nc"),
        ("a.json", '[[["c", "b"], "a"], ["c"]]'),
    ],
)
def test_ties_and_gaps_need_complete_and_the_output_records_it(cli, folder, name, text):
    assert read(folder(name, text), complete=True) == (("a", "b", "c"), [(1, 2, 0), (2, 0, 1)])
    refused = cli(f"run borda {name}")
    assert (
        refused.status == 2
        and "outside the paper's model" in refused.err
        and "--complete" in refused.err
    )
    done = cli(f"run borda {name} --complete --json").json
    assert done["completed"] and "2 ballots" in done["assumptions"][0]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.soc", SOC.replace("2,3,1", "2,3,2"), "line 10: the alternative '2' is repeated"),
        ("a.soc", SOC.replace("2,3,1", "2,3,4"), "line 10: unknown alternative '4'"),
        ("a.soc", SOC.replace("VOTERS: 4", "VOTERS: 5"), "line 2: the header promises 5 voters"),
        ("a.soc", SOC.replace("1: 2,3,1", "-1: 2,3,1"), "line 10: the count"),
        ("a.soc", SOC.replace("1: 2,3,1", "1: 2,{3,1"), "line 10: expected"),
        (
            "a.csv",
            CHOICES.replace("Noodles,Pizza,", "Noodles,Piza,"),
            "line 3: unknown alternative 'Piza'",
        ),
        ("a.csv", RANKS.replace("3,1,2", "3,1,7"), "line 4: '7' under 'Pizza' is no rank"),
        ("a.csv", "2,3,1\n1,2,3", "--format choices or --format ranks"),
        ("a.csv", "a,b\nc,d\ne,f", "--header-line"),
        ("a.csv", CHOICES.encode() + b"Caf\xe9", "line 5: this is not valid utf-8"),
        ("a.csv", '1st,2nd,Notes\na,b,"great\nb,a,\nb,a,', "line 2: a cell runs on"),
        ("a.csv", '1st,2nd,Notes\na,b,"great\nb,a,\nb,a,"fine"', "line 2: a cell runs on"),
        (
            "a.csv",
            "1st choise,2nd choice,3rd choice\na,b,c\na,c,b",
            "'1st choise' may hold choices",
        ),
        ("a.csv", "1st choice,2nd choice,Last choice\na,b,c\nb,a,c", "'Last choice' may hold"),
        ("a.csv", "A [1st],A [2nd],B [1st],B [2nd]\na,b,c,d\nb,a,d,c", "several questions"),
        ("a.csv", "Price,Battery,Weight\n1,2,3\n2,1,3", "'Weight' may be an alternative"),
        ("a.csv", "5,a,b,c\n3,b,c,a\n1,c,b,a", "may count the voters"),
        ("a.csv", "5,a,b,c\n5,b,c,a\n1,c,b,a", "may count the voters"),
        ("a.csv", CHOICES + "Exported on Monday", "line 5: 'Exported on Monday' may be a footer"),
        ("a.txt", "a >= b > c", "line 1: >= leaves"),
        ("a.csv", b"PK\x03\x04", "workbook"),
        ("a.csv", "Choice 1,Choice 2\n", "header"),
        ("a.json", "[" * 100_000, "nested more than 64"),
        ("a.txt", " > ".join(map(str, range(5000))), "2,000 alternatives"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_bad_file_exits_2_with_its_line(cli, folder, name, content, cause):
    folder(name, content)
    done = cli(f"run borda {name} --complete")
    assert done.status == 2 and cause in done.err


def test_flags_settle_what_is_ambiguous(folder):
    path = folder("a.csv", "1,2,3\n2,3,1")
    assert read(path, format="choices")[1] == [(0, 1, 2), (1, 2, 0)]
    assert read(path, format="ranks")[1] == [(2, 0, 1)]
    assert read(folder("b.csv", "a,b\nc,d"), True, header_line=0, alternatives=list("dcba"))[1] == [
        (3, 2, 0, 1),
        (1, 0, 2, 3),
    ]
    assert read(folder("c.csv", "age,a,b\n2,2,1"), ignore_columns=["Age"]) == (("a", "b"), [(1, 0)])
    assert read(folder("d.txt", "猫 > 犬".encode("shift_jis")), encoding="shift_jis")[0] == (
        "犬",
        "猫",
    )


@pytest.mark.parametrize(
    ("name", "text", "names", "profile"),
    [
        ("a.csv", "Project choice 1,Project choice 2,Project choice 3\n2,3,1", "1 2 3", ["120"]),
        ("a.csv", "Wahl 1;Wahl 2;Wahl 3\n2;3;1\n3;1;2", "1 2 3", ["120", "201"]),
        ("a.csv", "ID,Pay,Time,Rest\n1,2,1,3\n2,3,2,1", "Pay Time Rest", ["102", "210"]),
        (
            "a.csv",
            "Queen,Who,Kinks\nWho,Queen,Kinks\nKinks,Queen,Who",
            "Kinks Queen Who",
            ["120", "210", "012"],
        ),
        ("a.csv", "1st,2nd,3rd\nz,y,NA\ny,x,z\nz,NA,NA", "x y z", ["210", "102", "201"]),
        ("a.csv", "1st,2nd,3rd\nNA,EU,SA\nSA,EU,NA", "EU NA SA", ["102", "201"]),
        ("a.csv", "x,y,z\n2,1,NA\nNA,2,1", "x y z", ["102", "210"]),
        ("a.csv", '1st,2nd,Notes\nb,a,"one,\ntwo, three, four"\na,b,', "a b", ["10", "01"]),
        ("a.txt", "9:00 > 10:00 > 11:00\n9:00 > 11:00 > 10:00", "9:00 10:00 11:00", ["012", "021"]),
        ("a.txt", "#1 > b > c\nb > #1 > c\n# c > b > #1", "#1 b c", ["012", "102"]),
    ],
)
def test_look_alikes_are_told_apart(folder, name, text, names, profile):
    found, rankings = read(folder(name, text), complete=True)
    assert sorted(found) == sorted(names.split())
    assert [[found[c] for c in each] for each in rankings] == [
        [names.split()[int(c)] for c in each] for each in profile
    ]


def test_listing_the_alternatives_settles_a_doubtful_column(folder):
    path = folder("a.csv", "Price,Battery,Weight\n1,2,3\n2,1,3")
    assert read(path, alternatives=["Weight", "Price", "Battery"])[1] == [(1, 2, 0), (2, 1, 0)]
    assert read(path, alternatives=["Price", "Battery"])[1] == [(0, 1)] * 3 + [(1, 0)] * 3


def test_the_layout_and_a_repeated_agent_are_noted(folder):
    notes = verifier.run("borda", folder("a.csv", "Name,a,b\nAnn,1,2\nann,2,1")).notes
    assert "holds its rank" in notes[1] and "several agents are called" in notes[2]


def test_names_may_hold_colons_and_commas(folder):
    assert read(folder("a.soc", SOC.replace("Pizza", "Pizza: hot, big")))[0][2] == "Pizza: hot, big"
    assert (
        read(folder("a.csv", CHOICES.replace(",", ";").replace("Pizza", "Pizza, hot")))[0][2]
        == "Pizza, hot"
    )


def test_a_trillion_voters_cost_nothing(cli, folder):
    folder("a.txt", "1000000000000: a > b > c\n999999999999: b > c > a\n2: c > b > a")
    for name, outcome in (("instant-runoff", 1), ("plurality", 0), ("dictator", 0)):
        assert cli(f"run {name} a.txt --json").json["outcome"] == outcome
    assert cli("run plurality a.txt --audit --json").json["audit"]["complete"]
    assert "one by one" in cli("run max-match a.txt").err


def test_every_real_file_gives_a_result_or_the_right_refusal(cli, preflib):
    paths = sorted(preflib.rglob("*.[st]o[ci]"))
    assert paths
    for path in paths:
        plain, completed = (cli("run", "borda", path, *flags) for flags in ([], ["--complete"]))
        if path.name == "00038-00000008.soi":
            assert completed.status == 2 and "repeated" in completed.err and "line" in completed.err
        else:
            assert completed.status == 0, completed.err
            assert plain.status == 0 if path.suffix == ".soc" else "--complete" in plain.err


def test_real_files_agree_with_preflibtools_and_with_their_old_format(preflib):
    instances = pytest.importorskip("preflibtools.instances")
    for path in preflib.glob("*.soc"):
        theirs = instances.OrdinalInstance(str(path))
        assert sorted(read(path)[1]) == sorted(
            tuple(c - 1 for (c,) in each) for each in theirs.full_profile()
        )
    for name in ("00009-00000002.soc", "00023-00000001.toi", "00038-00000001.soi"):
        old, new = (
            sorted(read(folder / name, True)[1]) for folder in (preflib / "legacy", preflib)
        )
        assert old == new


def test_the_api_takes_a_file_with_options(folder):
    file = verifier.PreferenceFile(folder("a.csv", "2,3,1"), format="choices")
    assert verifier.run("dictator", file).names == ("1", "2", "3")
