"""What an author writes in a cell, or in CITATION.cff, reaches the report and the pages."""

import base64
import html
import os
import re
import shutil
import subprocess

import nbformat
import pytest
from conftest import ROOT, python

from bbbc.commands import byline, manuscript, pages, prose, report, supplement
from bbbc.study import store

PNG = (ROOT / "figures/table_2.png").read_bytes()
FORMULAS = r"""
\cap \cup \otimes \odot \oplus \ominus \oslash \bigcap \bigotimes \bigodot \bigoplus \sqcap \uplus
\setminus \emptyset \subseteq \notin \forall \nexists \implies \iff \mapsto \hookrightarrow \ll
\approx \simeq \preceq \triangleq \perp \nmid \mp \ast \circ \dagger \Box \angle \boxtimes \partial
\circledast \nabla \hbar \ell \aleph \models \cdots \varepsilon \varkappa \iint \limsup a\bmod2
\operatorname*{arg\,max}_x \binom{n}{k} \sqrt[3]{x} \hat{x} \bar{x} \vec{x} \dot{x} \overbrace{a}^n
\xrightarrow{f} \mathbb{R} \mathcal{N} \boldsymbol{\mu} {\rm{d}} \langle{x}\rangle \|x\| \boxed{x}
\left\lceil\frac12\right\rceil \llbracket{x}\rrbracket \textcolor{red}{x} \sum_{\substack{a\\b}}
a\\b \begin{vmatrix}a\end{vmatrix} \begin{Vmatrix}a\end{Vmatrix} \begin{array}{c|c}a&b\end{array}
\begin{cases}1&a\\0&b\end{cases} \begin{equation}a\tag{1}\end{equation}
"""
CITATION = """
authors:
  - given-names: Ada
    name-particle: van
    family-names: "*Byron*"
    affiliation: <b> x#1 $x$ \\(y\\)
  - family-names: No
  - name: The [x](y) Group
url: https://example.org/home
repository-code: https://example.org/a_b
identifiers:
  - {type: url, value: "https://example.org/other"}
  - {type: doi, value: 10.1234/x_y}
"""


@pytest.fixture
def study(quick, tmp_path):
    """An author's checkout, with results."""
    folder = shutil.copytree(quick, tmp_path / "my #1 study")
    (folder / "pyproject.toml").touch()
    return folder


def read(folder):
    return manuscript.read(folder, store.read_tables(folder)[1])


def add_cell(folder, text, **more):
    path = folder / "notebooks/00_method.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(text, **more))
    nbformat.write(notebook, path)


def page_of_method(folder):
    cells = pages.cells(read(folder)["00_method"])
    return pages.page("notebooks/00_method", cells, manuscript.image_folders(folder)).decode()


def text_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    done = subprocess.run(["pdftotext", "-raw", pdf, "-"], capture_output=True, check=True)
    return " ".join(done.stdout.decode().split())


@pytest.mark.filterwarnings("error:notebook 00_method")
def test_what_jupyterlab_shows_reaches_the_page_and_the_report(study):
    text = (ROOT / "tests/prose.txt").read_text("utf-8")
    add_cell(study, text, attachments={"dot.png": {"image/png": base64.b64encode(PNG).decode()}})
    page = page_of_method(study).partition("<details>")[0]
    for markup in [
        *["<hr />", "<li>first item</li>", "<td>row</td>", "<td>headless</td>", "<th>alone</th>"],
        *['type="checkbox" checked', "<del>Struck</del>", 'class="footnote-ref"', "one<br />"],
        *["H<sub>2</sub>O", "<sup><strong>2</strong></sup>", "<td>HTML cell</td>", "<mtable>"],
        *['href="https://example.org/a_b"', '<a href="https://example.org">a link</a>'],
        *[r"<code>$code$ \(kept\)</code>", "$5 and $10, $1 and $2", "$ 1 $", "(9)</mtext>"],
        *[f">{symbol}</m" for symbol in "∩⊗⊙⊕ℝ"],
    ]:
        assert markup in page
    assert page.count('<img src="data:image/png') == 2
    assert "run()" not in page and "hidden -->" not in page and "&gt; b" not in page

    printed = text_of(report.build(study))
    for words in ["• first item", "headless table", "one column", "The footnote.", "HTML cell"]:
        assert words in printed
    assert set("∩⊗⊙⊕ℝ☐") <= set(printed) and "@name #hash // slashes" in printed


@pytest.mark.parametrize("margin", ["", "  ", "> "])
def test_a_table_under_text_keeps_every_row(margin):
    lines = ["Text", "| a |", "|---|", "| 1 |", "| - |", "| 2 |"]
    page = prose.convert([prose.markdown("\n".join(margin + line for line in lines))], "html5")
    assert page.count("<table") == 1 and re.findall("<td>(.*)</td>", page) == ["1", "-", "2"]


@pytest.mark.filterwarnings("error")
def test_common_formulas_are_set():
    cells = [prose.markdown(f"${formula}$", formula) for formula in FORMULAS.split()]
    assert prose.convert(cells, "html5", (), "--mathml").count("<math") == len(cells)
    assert report._compile(prose.convert(cells, "typst")).startswith(b"%PDF")


def test_what_the_tables_notebooks_share_is_said_once(study):
    texts = [block.text for block in report._arranged(read(study))]
    for block in manuscript.blocks(read(study)["tables/table_3"]):
        assert texts.count(block.text) <= 1


def test_the_name_of_a_symbol_stays_a_word_in_a_formulas_text():
    code = prose.convert([prose.markdown(r'$\text{a " times b} \times \dot{x}$')], "typst")
    assert r'$upright("a \" times b") × dot(x)$' in code


@pytest.mark.parametrize(
    "text, complaint",
    [
        (r"$\nonsense$", r"the formula $\nonsense$ cannot be set"),
        ("![a](absent.png)", "the image absent.png is left out"),
        ("![a](00_method.py)", "the image 00_method.py is left out"),
        ("a <video> b", "the HTML tag <video> is shown as text"),
        ("中", "the report's fonts lack 中"),
    ],
)
def test_what_cannot_be_set_is_named_with_its_cell(study, cli, text, complaint):
    add_cell(study, text)
    status, _, notes = cli("report", study)
    assert status == 0 and f"notebook 00_method, cell 2: {complaint}" in notes


def test_what_stops_the_report_is_named_with_its_cell(study, cli):
    (study / "notebooks/broken.png").write_bytes(PNG[:100])
    add_cell(study, "![a](broken.png)")
    status, _, error = cli("report", study)
    assert status == 1 and "notebook 00_method, cell 2 cannot be set" in error


def test_an_authors_image_is_shown_and_travels_with_the_supplement(study):
    (study / "notebooks/my sketch.png").write_bytes(PNG)
    add_cell(study, "![a](my%20sketch.png)")
    assert base64.b64encode(PNG).decode() in page_of_method(study)
    (study / "notebooks/my_module.py").write_bytes(b"A = 1")
    (study / "notebooks/private.csv").write_bytes(b"1")
    with pytest.warns(UserWarning, match="notebooks/private.csv is left out"):
        carried = supplement._own_files(study)
    assert "notebooks/private.csv" not in carried
    assert (carried["notebooks/my sketch.png"], carried["notebooks/my_module.py"]) == (
        PNG,
        b"A = 1",
    )


def test_a_repeated_cell_is_kept_and_an_unclosed_one_swallows_nothing(study):
    for text in ("Once more.", "```\nunclosed", "Once more."):
        add_cell(study, text)
    printed = text_of(report.build(study))
    assert "Once more. unclosed Once more." in printed and "```" not in printed


@pytest.mark.filterwarnings("ignore:.*shown as text")
@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "a <script>alert(1)</script> b",
        "```{=html5}\n<script>alert(1)</script>\n```",
        "<div><script>alert(1)</script></div>",
    ],
)
def test_markup_in_text_stays_text(text):
    page = pages.page("index", [prose.markdown(text)]).decode()
    assert "<script" not in page and "&lt;script&gt;" in page


@pytest.mark.parametrize("text", ["[a](javascript:run())", '<a href="javascript:run()">a</a>'])
def test_a_link_runs_no_script(text):
    assert "<p>a</p>" in pages.page("index", [prose.markdown(text)]).decode()


def test_another_pandoc_on_the_path_is_not_used(tmp_path, monkeypatch):
    (tmp_path / "pandoc").write_text("#!/bin/sh\necho pandoc 99.0\n")
    (tmp_path / "pandoc").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYPANDOC_PANDOC", str(tmp_path / "pandoc"))
    assert "<p><em>a</em></p>" in prose.convert([prose.markdown("*a*")], "html5")


def test_the_byline_is_that_of_the_authors_checkout(study):
    (study / "CITATION.cff").write_text(CITATION, "utf-8")
    assert byline.read(study / "out") == byline.read(study)
    index = pages.page("index", supplement._index(study, read(study), [], {}), [study]).decode()
    assert 'href="https://doi.org/10.1234/x_y"' in index
    pdf = report.build(study)
    assert b"/Author(Ada van *Byron*, No, The [x]" in pdf.read_bytes().replace(b"r (", b"r(")
    for text in html.unescape(re.sub("<[^>]*>", "", index)), text_of(pdf):
        for given in ["Ada van *Byron*", r"<b> x#1 $x$ \(y\)", "The [x](y) Group", "org/a_b"]:
            assert given in text
        assert "org/home" not in text and "org/other" not in text


def test_no_author_is_invented(study):
    (study / "CITATION.cff").write_text("title: Mine")
    with pytest.warns(UserWarning, match="CITATION.cff has no `authors`"):
        assert byline.read(study) == ([], [], [])
        assert "replication Abstract" in text_of(report.build(study))


@pytest.mark.parametrize("text", ["authors: [", "authors: Ada", "authors: [{email: a}]", ""])
def test_a_faulty_citation_is_named(study, cli, text):
    (study / "CITATION.cff").write_text(text)
    status, _, error = cli("report", study)
    assert status == 1 and "CITATION.cff" in error


def test_the_lines_that_jupyterlab_reads_its_own_way(study):
    add_cell(study, (ROOT / "tests/inputs/prose.md").read_text("utf-8"))
    page = page_of_method(study)
    for text in html.unescape(re.sub("<[^>]*>", "", page)), text_of(report.build(study)):
        for words in [
            "in table_2.csv, and the gap(s) beside",
            "from $5 to $10 a day",
            "echo $RUNS",
        ]:
            assert words in text
    assert "<code>echo $RUNS   $SEED</code>" in page
    assert 'href="https://example.org/notes_(draft)"' in page
    assert b"https://example.org/notes_" in (study / report.PATH).read_bytes()


@pytest.mark.parametrize(
    "before", ["*a*", "**a**", "~~a~~", "[a](https://example.org)", "`a`", "$a$"]
)
def test_no_text_is_taken_for_typst_code(before, tmp_path):
    endings = [".b", "(b)", "[b]", ";b", "<span>(b)</span>"]
    cells = [prose.markdown(f"{before}{ending}") for ending in endings]
    (tmp_path / "a.pdf").write_bytes(report._compile(prose.convert(cells, "typst")))
    assert re.sub("[a𝑎 ]", "", text_of(tmp_path / "a.pdf")) == ".b(b)[b];b(b)"


@pytest.mark.parametrize(
    "text, markup",
    [
        ("    echo $A\n      echo  $B \\(c\\)", "echo $A\n  echo  $B \\(c\\)</code>"),
        (">     $A\n>     $B", "$A\n$B</code>"),
        ("1. item\n\n    $ x $", '<span class="math inline">'),
        ("<code>$ x $</code>", "<code>$ x $</code>"),
        ("[a]\n\n[a]: https://example.org/$b$\\(c\\)", 'href="https://example.org/$b$(c)"'),
        ("## The effect of $l$", 'id="the-effect-of-l"'),
    ],
)
def test_a_formula_is_one_only_in_text(text, markup):
    assert markup in prose.convert([prose.markdown(text)], "html5")


@pytest.mark.parametrize("name", ["run_05:14", "sonuç"])
def test_images_are_found_in_any_folder_and_locale(tmp_path, name):
    folder = tmp_path / name
    shutil.copytree(ROOT / "bbbc", folder / "bbbc", ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "çizim.png").write_bytes(PNG)
    code = (
        "from bbbc.commands import pages, prose\n"
        "assert prose.HERE.is_relative_to(prose.Path.cwd())\n"
        "print(pages.page('a', [prose.markdown('![a](%C3%A7izim.png)')], [prose.Path.cwd()]))"
    )
    done = python("-c", code, cwd=folder, LC_ALL="C")
    assert base64.b64encode(PNG).decode() in done.stdout and not done.stderr


@pytest.mark.parametrize("null", ["null", "~", "", "NULL"])
def test_a_null_in_the_citation_is_left_out(study, null):
    entries = (
        f"authors:\n  - name: 'null'\n    affiliation: {null}\ndoi: {null}\nidentifiers: {null}"
    )
    (study / "CITATION.cff").write_text(entries)
    assert byline.read(study) == (["null"], [""], [])


def test_an_apostrophe_after_a_digit_is_no_prime(study):
    add_cell(study, "Eq. 1's weights, \"quoted\", a -- dash and $x'$.")
    assert "Eq. 1’s weights, “quoted”, a – dash" in text_of(report.build(study))
