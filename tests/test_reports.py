"""Pages, LaTeX and figures, with names that look like markup."""

import json
import shutil
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

import verifier

NAMES = ["<b>bold</b>", "[red]", "50% & _x_", "$a$ \\frac{", "\x1b[2Jesc"]
WITNESS = "check lex-not-strong -n 1..2 -m 3"


@pytest.fixture
def awkward(folder):
    rankings = [
        {"name": name, "ranking": [k % 2, 1 - k % 2, 2, 3, 4]} for k, name in enumerate(NAMES)
    ]
    folder("names.json", json.dumps({"alternatives": NAMES, "profile": rankings}))
    return "run max-match probabilistic-serial names.json --audit"


def test_names_stay_text_in_a_terminal(cli, awkward):
    out = cli(awkward).out
    assert all(name in out for name in NAMES[:4]) and "\x1b" not in out and "\\x1b[2Jesc" in out


def test_names_stay_text_in_a_figure_and_figures_repeat(cli, awkward):
    for name in ("a.svg", "b.svg", "c.pdf"):
        cli(f"{awkward} --figure {name}")
    assert set(NAMES[:4]) <= set(ET.parse("a.svg").getroot().itertext())
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes() and Path(
        "c.pdf"
    ).read_bytes().startswith(b"%PDF")


def test_latex_has_the_counterexample_and_compiles(cli, awkward):
    cli(f"{WITNESS} --latex check.tex")
    cli(f"{awkward} --latex run.tex")
    cli("paper 4.2 B-PS --latex paper.tex")
    assert r"\textbf{b $\succ$ a $\succ$ c}" in Path("check.tex").read_text()
    assert r"50\% \& \_x\_" in Path("run.tex").read_text()
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    body = r"\input{check}\input{run}\input{paper}"
    Path("main.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "main.tex"], capture_output=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout[-800:]


def test_pages_in_a_real_browser(cli, awkward):
    browser_path = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if browser_path is None:
        pytest.skip("needs Chromium")
    playwright = pytest.importorskip("playwright.sync_api")
    cli(f"{WITNESS} --html check.html")
    cli(f"{awkward} --html run.html")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=browser_path)
        page = browser.new_context(offline=True).new_page()
        requested = []
        page.on("request", lambda request: requested.append(request.url))
        page.goto(Path("check.html").resolve().as_uri())
        assert page.locator("td.holds").count() == 4 and page.locator("td.refuted").count() == 2
        assert "reports a > b > c" in page.locator("tr.highlight").inner_text()
        assert page.evaluate("[...document.images].map(each => each.naturalWidth > 0)") == [
            True,
            True,
        ]
        page.goto(Path("run.html").resolve().as_uri())
        assert (
            all(name in page.inner_text("body") for name in NAMES[:4])
            and page.locator("b").count() == 0
        )
        browser.close()
    assert all(url.startswith(("file:", "data:")) for url in requested)


def test_results_render_in_a_notebook_and_save_themselves(folder):
    report = verifier.check("borda", 2, 3)
    for shown in (
        report,
        report.results[0],
        report.counterexample,
        verifier.run("borda", [(0, 1)]),
    ):
        assert "<table>" in shown._repr_html_() and "<html" not in shown._repr_html_()
    report.save("report.html")
    assert "format 1" in Path("report.html").read_text()


@pytest.mark.parametrize(
    "option", ["--html missing/a.html", "--figure a.gif", "--html a --latex a"]
)
def test_a_report_that_cannot_be_written_is_refused_before_the_work(cli, folder, option):
    done = cli(f"{WITNESS} {option}")
    assert (done.status, done.out) == (2, "")


def test_long_and_wide_tables_stay_on_the_page(cli, folder):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    courses = [f"«Þórð» course {k}" for k in range(6)]
    folder("a.txt", "\n".join(" > ".join(courses[k % 4 :] + courses[: k % 4]) for k in range(90)))
    assert cli("run probabilistic-serial a.txt --capacity 15 --latex run.tex").status == 0
    folder("main.tex", r"\documentclass{article}\begin{document}\input{run}\end{document}")
    words = ["pdflatex", "-halt-on-error", "main.tex"]
    log = subprocess.run(words, capture_output=True, stdin=subprocess.DEVNULL, check=True).stdout
    assert b"too large" not in log and b"Overfull" not in log
