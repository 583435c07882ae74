"""Tables, after a plain \\input. `pytest -s` shows the smallest type in each class."""

import re
import shutil
import subprocess

import pandas as pd
import pytest
from conftest import ROOT

from bbbc.study import latex, tables

CLASSES = {
    "article": "{article}",
    "IEEEtran": "{IEEEtran}",
    "elsarticle": "[twocolumn]{elsarticle}",
    "elsarticle-3p": "[3p,twocolumn]{elsarticle}",
    "elsarticle-5p": "[5p,twocolumn]{elsarticle}",
    "llncs": "{llncs}",
}
# Logs the factor by which each table is scaled.
SPY = r"""\makeatletter\let\scaled\Gscale@box
\def\Gscale@box#1[#2]#3{\typeout{scale #1}\scaled{#1}[#2]{#3}}\makeatother"""
PROSE = "Where a new point is cheaper than the old one, it takes that one's place in the population"
GROUPED = [f"{word} {rest}" for word in ("parity", "sign", "round", "floor") for rest in "a±b"]
AWKWARD = {
    "prose": pd.DataFrame({name: [PROSE] * 12 for name in ("claim", "paper", "ours")}),
    "much_prose": pd.DataFrame({f"view{number}": [PROSE] * 3 for number in range(8)}),
    "long": pd.DataFrame({"run": range(130), "cost": 1e6}),
    "long_and_wide": pd.DataFrame(1e6, pd.RangeIndex(40, name="run"), GROUPED),
    "one_wide_group": pd.DataFrame(1e7, pd.Index(["a"], name="x"), [f"l {n}" for n in range(20)]),
    "odd": pd.DataFrame({"": ["[a] & b_c 5% #1 {x} ~^\\", "*α ≤ β ± 1"], 2: [-1.5, None]}),
    "one_column": pd.DataFrame({"only": ["a"]}),
    "no_rows": pd.DataFrame({"a": [], "b": []}),
}


def installed(name):
    command = ["kpsewhich", f"{name.partition('-')[0]}.cls"]
    return shutil.which("pdflatex") and subprocess.run(command, capture_output=True).stdout


@pytest.mark.parametrize("name", CLASSES)
@pytest.mark.parametrize("which", ["committed", "awkward"])
def test_every_table_fits_is_legible_and_has_its_label(name, which, tmp_path):
    if not installed(name):
        pytest.skip(f"pdflatex or {name} is not installed")
    if which == "committed":
        texts = {path.stem: path.read_text("utf-8") for path in ROOT.glob("data/tables/*.tex")}
    else:
        texts = {key: tables.render(it, PROSE * 3, name=key)["tex"] for key, it in AWKWARD.items()}
    lines = [rf"\documentclass{CLASSES[name]}", r"\usepackage{booktabs,graphicx}", SPY]
    lines.append(r"\begin{document}")
    for stem, text in sorted(texts.items()):
        assert text.startswith(r"% Needs \usepackage{booktabs,graphicx}")
        (tmp_path / f"{stem}.tex").write_text(text, "utf-8")
        lines.append(rf"{PROSE}.\par\input{{{stem}}}")
    (tmp_path / "paper.tex").write_text("\n".join([*lines, r"\end{document}"]), "utf-8")

    command = ["pdflatex", "-interaction=nonstopmode", "paper"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert not re.findall("Overfull.*|Float too large.*", done.stdout)
    smallest = 8 * min(map(float, re.findall(r"scale ([\d.]+)", done.stdout)))
    print(f"{name}, {which} tables: the smallest type is {smallest:.1f} pt")
    assert smallest >= 6.8
    labels = re.findall(r"newlabel{tab:(.*?)}{{(.*?)}", (tmp_path / "paper.aux").read_text())
    assert sorted(stem for stem, _ in labels) == sorted(texts)
    assert len({number for _, number in labels}) == len(texts)


def test_neighbouring_headings_share_their_first_word():
    text = tables.render(pd.DataFrame(1.0, pd.Index(["a"], name="box"), GROUPED[:6]), "")["tex"]
    assert r" & \multicolumn{3}{c}{Parity} & \multicolumn{3}{c}{Sign} \\" in text
    assert r"Box & a & $\pm$ & b & a & $\pm$ & b \\" in text


def test_parts_and_continuations_keep_every_number_under_its_heading():
    numbers = [[1_000_000 + 100 * row + column for column in range(12)] for row in range(40)]
    frame = pd.DataFrame(numbers, pd.RangeIndex(40, name="run"), GROUPED)
    text = tables.render(frame, "")["tex"]
    assert text.count(r"\toprule") > text.count(r"\begin{table*}") > 1
    found = [re.findall(r"(\w+) \S+ ([\d,]{9})", row) for row in latex.rows(text)]
    words = [heading.split()[0].title() for heading in GROUPED]
    assert found == [list(zip(words, map("{:,}".format, row), strict=True)) for row in numbers]
