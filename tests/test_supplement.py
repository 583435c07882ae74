import html
import re
import shutil
import subprocess
import zipfile
from urllib.parse import unquote

import nbformat
import pytest
from conftest import QUICK, ROOT, Reader, contents, edit, lend_compiled_code, python
from matplotlib.figure import Figure

from bbbc import files
from bbbc.commands import manuscript, report, supplement


def unpacked(folder, into):
    supplement.run(folder, into / "a.zip")
    zipfile.ZipFile(into / "a.zip").extractall(into)
    return into / "supplement"


def assert_links_resolve(top):
    for page in top.rglob("*.html"):
        text = page.read_text("utf-8")
        assert "<script" not in text and 'src="http' not in text
        for target, anchor in re.findall(r'(?:href|src)="(?!https?:|data:)([^"#]*)#?([^"]*)', text):
            linked = page.parent / unquote(target) if target else page
            assert linked.is_file(), (page.name, target)
            assert not anchor or f'id="{anchor}"' in linked.read_text("utf-8"), (page.name, anchor)


def test_the_archive_is_complete_offline_and_repeatable(tmp_path):
    top = unpacked(ROOT, tmp_path)
    supplement.run(ROOT, tmp_path / "b.zip")
    assert (tmp_path / "b.zip").read_bytes() == (tmp_path / "a.zip").read_bytes()
    for part in ("data", "figures"):
        assert contents(top / part).items() >= contents(ROOT / part).items()
    assert_links_resolve(top)
    method = (top / "notebooks/00_method.html").read_text("utf-8")
    assert "<mfrac>" in method and "$$" not in method and re.search("<img [^>]*alt=", method)
    index = (top / "index.html").read_text("utf-8")
    assert index.index("ranking replicates") < index.index("cannot predict") < index.index("<img")
    assert index.index("<img") < index.index("<li>")
    entries = re.findall(r'<li>.*href="(?:figures|data/tables)/.*', index)
    assert len(entries) == len([*top.glob("figures/*.png"), *top.glob("data/tables/*.csv")])
    assert all("<em>" in entry for entry in entries)


ODD = "η *2* #1 [b] 5% <i>"


@pytest.fixture(scope="module")
def with_added(tmp_path_factory):
    """The committed study, unpacked with the output of `your_rule` in two folders."""
    home = tmp_path_factory.mktemp("added")
    for top, name in enumerate(["top3", ODD], start=3):
        reader = Reader("your_rule", top=top, out=str(home / "out" / name))
        reader.variables["_ih"][0] += "\nnote = ''"
        reader.variables["note"] = "a*b* <u>$x$"
        reader.run_from(1)
    folders = ["--add", "out/top3", "--add", f"out/{ODD}/"]
    done = python("-m", "bbbc", "supplement", ROOT, "--out", "a.zip", *folders, cwd=home)
    assert done.returncode == 0 and not done.stderr, done.stderr
    zipfile.ZipFile(home / "a.zip").extractall(home)
    return home / "supplement"


def test_an_archive_with_added_folders_lists_links_and_verifies_them(with_added, cli):
    assert_links_resolve(with_added)
    assert not list(with_added.glob("tests/**/*.html"))
    index = (with_added / "index.html").read_text("utf-8")
    links = re.findall(r'<a href="([^"]*)"[^>]*>(html|ipynb|md|csv|tex|pdf|png|json)</a>', index)
    assert all(target.endswith(f".{kind}") for target, kind in links)
    assert sum(kind == "ipynb" for _, kind in links) == len(list(with_added.rglob("*.ipynb")))
    study, *sections = index.split("Added results: ")
    assert "data/tables/your_rule" not in study
    for top, (name, section) in enumerate(zip(["top3", ODD], sections, strict=True), start=3):
        own = contents(with_added.parent / "out" / name)
        del own["data/settings/your_rule.json"]
        assert contents(with_added / name).items() >= own.items()
        linked = {unquote(target) for target in re.findall('href="(.*?)"', section)}
        assert linked >= {f"{name}/{path}" for path in own}
        text = html.unescape(re.sub("<[^>]*>", "", section))
        assert text.startswith(name) and "the lowest gap so far" in text
        assert text.count(f"note = a*b* <u>$x$ and top = {top}.") == 3
        assert cli("verify", with_added / name)[0] == 0


def test_an_archive_with_added_folders_compiles_the_studys_tables_alone(with_added, tmp_path):
    inputs = re.findall(r"input{(.*?)}", (with_added / "tables.tex").read_text("utf-8"))
    assert sorted(inputs) == sorted(f"data/tables/{it.name}" for it in ROOT.glob("data/*/*.tex"))
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    command = ["pdflatex", "-interaction=nonstopmode", f"-output-directory={tmp_path}", "tables"]
    for _ in range(2):
        log = subprocess.run(command, cwd=with_added, capture_output=True, check=True).stdout
    assert not re.search(b"multiply|undefined|Overfull", log)
    labels = dict(re.findall(r"newlabel{tab:(.*?)}{{(.*?)}", (tmp_path / "tables.aux").read_text()))
    assert len(labels) == len(inputs) and labels["table_7"] == "7"


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ([ROOT, "--add", "a/mine", "--add", "b/Mine"], "b/Mine: the archive has a Mine already"),
        ([ROOT, "--add", "docs"], "has a docs already"),
        ([ROOT, "--add", "notes"], "notes: it has no runs"),
        ([ROOT, "--add", "absent"], "absent: it has no runs"),
        (["a/mine"], "run `bbbc supplement --add a/mine`"),
    ],
)
def test_a_folder_that_cannot_go_along_is_named(tmp_path, monkeypatch, cli, arguments, cause):
    monkeypatch.chdir(tmp_path)
    for folder in ("a/mine", "b/Mine", "docs"):
        shutil.copytree(ROOT / "tests/released/7daeae9", folder)
    files.write(tmp_path / "notes/data/tables/customers.csv", "a")
    status, _, error = cli("supplement", *arguments, "--out", "a.zip")
    assert status == 1 and cause in error and not (tmp_path / "a.zip").exists()


def test_only_what_bbbc_wrote_is_added(results, tmp_path):
    mine = shutil.copytree(ROOT / "tests/released/7daeae9", tmp_path / "mine")
    shutil.copytree(ROOT / "figures", mine / "figures", ignore=shutil.ignore_patterns("[!q]*"))
    ours = {name for name in contents(mine) if "/" in name}
    private = ["data/customers.csv", "data/runs/customers.csv", "data/runs/customers.json"]
    private += ["data/tables/customers.csv", "data/tables/notes.md", "figures/customers.png"]
    for name in private:
        files.write(mine / name, "*private*")
    Figure().savefig(mine / "figures/customers_map.png", metadata={"Description": "private"})
    files.write(results / "notebooks/customers.csv", "private")
    files.write(results / "data/customers.csv", "private")
    with pytest.warns(UserWarning, match="left out of .*customers.csv"):
        supplement.run(results, tmp_path / "a.zip", [mine])
    names = zipfile.ZipFile(tmp_path / "a.zip").namelist()
    added = {name.removeprefix("supplement/mine/") for name in names if "/mine/" in name}
    assert {name for name in added if not name.endswith(".html")} == ours
    assert not [name for name in names if re.search(r"/customers(_map)?\.", name)]


EDITS = [
    ("00_method", 'out: str = ""', 'out: str = "../elsewhere"'),
    ("01_test_suite", 'instances: str = ""', "instances: str = 'cap71,cap72'"),
    ("02_experiment", "seed: int = 0", "seed: int = 7"),
    ("02_experiment", "l: float = 1", "l: float = 0.5"),
    ("03_readings", "population: int = 40", "population: int = 2 * 5"),
    ("04_beyond_the_paper", "seed: int = 0", "seed: int = 7"),
    ("05_comparison", 'out: str = ""', 'out: str = "absent"'),
]


def test_an_archive_reruns_to_the_same_bytes_with_one_worker_and_edited_parameters(quick, tmp_path):
    top = unpacked(quick, tmp_path)
    assert_links_resolve(top)
    for name in ("Makefile", "pyproject.toml", "requirements.txt", "LICENSE"):
        assert (top / name).read_bytes() == (ROOT / name).read_bytes()
    index = html.unescape(re.sub("<(?!img)[^>]*>", "", (top / "index.html").read_text("utf-8")))
    opening = index.partition("<img")[0]
    assert "Generated instances" in opening and "and do not show another" in opening
    flags = re.search(r'make ARGS="(.*)"', index)[1]
    lend_compiled_code(top / "bbbc")
    with (top / "bbbc/study/article.py").open("a") as source:  # only a notebook imports this
        source.write(f"\nPath({str(tmp_path / 'used')!r}).touch()\n")
    for name, old, new in EDITS:
        edit(top / f"notebooks/{name}.py", old, new)

    done = python("-m", "bbbc", "reproduce", *flags.split(), "--jobs", 1, cwd=top)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "used").exists()  # so it ran on the archive's own copy of the package
    assert done.stdout.endswith("The runs and tables equal the committed ones.\n")
    first, second = contents(quick), contents(top / "out" / QUICK)
    assert {name for name in first | second if first.get(name) != second.get(name)} == set()


def test_the_committed_report_is_that_of_the_committed_notebooks():
    assert report.pdf(ROOT, manuscript.read(ROOT)) == (ROOT / report.PATH).read_bytes()


def test_the_report_numbers_what_the_prose_points_to():
    blocks = {
        "The next\ntable and the next figure.": {},
        "*Ours.*\n\n| a |": {"table": "choices"},
        "*One.*": {"figure": "one"},
        "See the next table.": {},
        "*Theirs.*\n\n| b |": {"table": "table_6"},
    }
    parts = report._numbered([manuscript.Block(text, "body", it) for text, it in blocks.items()])
    assert (parts[0].text, parts[3].text) == ("Table\xa0A and Figure\xa01.", "See Table\xa06.")


@pytest.fixture
def results(quick, tmp_path):
    return shutil.copytree(quick, tmp_path / "results", ignore=shutil.ignore_patterns("report.pdf"))


def test_a_readers_notebooks_go_along_as_they_stand(results, tmp_path):
    cells = [nbformat.v4.new_markdown_cell("My own words")]
    mine = nbformat.writes(nbformat.v4.new_notebook(cells=cells)).encode()
    own = {"my idea.ipynb": mine, "more/deeper.ipynb": mine, "merged.ipynb": b"<<<<<<<"}
    own["your_rule.py"] = b"def my_rule(:"
    for name, data in own.items():
        files.write(results / "notebooks" / name, data)
    with pytest.warns(UserWarning, match="merged.ipynb goes along without a page"):
        top = unpacked(results, tmp_path)
    assert contents(top / "notebooks").items() >= own.items()
    assert "My own words" in (top / "notebooks/my idea.html").read_text("utf-8")
    assert "notebooks/my idea.html" in unquote((top / "index.html").read_text("utf-8"))
    assert_links_resolve(top)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_an_archive_cloned_on_windows_makes_its_report(quick, tmp_path, cli):
    top = unpacked(quick, tmp_path)
    for dotfile in ROOT.glob(".git[ai]*"):
        assert (top / dotfile.name).read_bytes() == dotfile.read_bytes()
    git = ["git", "-c", "core.autocrlf=true", "-c", "user.name=a", "-c", "user.email=a@example.org"]
    for step in ("init", "add .", "commit --message=all", "clone . ../clone"):
        subprocess.run([*git, *step.split()], cwd=top, check=True, capture_output=True)
    assert cli("report", tmp_path / "clone")[0] == 0


def test_an_archive_that_has_lost_its_dotfiles_installs_and_gives_them_back(quick, tmp_path):
    top = unpacked(quick, tmp_path)
    dotfiles = {path.name: path.read_bytes() for path in top.glob(".*")}
    for name in dotfiles:
        (top / name).unlink()
    for arguments in (["build", "--no-isolation", "--wheel"], ["bbbc", "supplement"]):
        done = python("-m", *arguments, cwd=top)
        assert done.returncode == 0, done.stderr
    with zipfile.ZipFile(top / "supplement.zip") as again:
        assert {name: again.read(f"supplement/{name}") for name in dotfiles} == dotfiles != {}


def reseed(folder):
    path = folder / "notebooks/04_beyond_the_paper.ipynb"
    path.write_text(path.read_text("utf-8").replace('"seed": 0', '"seed": 7', 1), "utf-8")


def clear(folder):
    path = folder / "notebooks/00_method.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells[-2].outputs = []
    nbformat.write(notebook, path)


def swap(folder):
    shutil.copy(
        folder / "notebooks/tables/table_2.ipynb", folder / "notebooks/tables/table_6.ipynb"
    )


def redraw(folder):
    shutil.copy(folder / "figures/table_2.pdf", folder / "figures/agreement.pdf")


@pytest.mark.parametrize("command", ["report", "supplement"])
@pytest.mark.parametrize(
    "spoil, cause",
    [
        (reseed, "04_beyond_the_paper was executed with seed = 7, not 0"),
        (clear, "00_method was not executed to its end"),
        (swap, "table_6 was executed with the crunch or l of another table"),
        (redraw, "03_readings wrote a figures/agreement.pdf that has since been changed"),
    ],
)
def test_a_notebook_of_another_study_is_refused_by_name(results, cli, command, spoil, cause):
    spoil(results)
    before = contents(results)
    status, _, error = cli(command, results)
    assert status == 1 and cause in error and contents(results) == before


def test_the_readers_latest_files_go_along_and_no_deleted_or_private_one(
    quick, checkout, monkeypatch
):
    study = shutil.copytree(quick, checkout / "out")
    files.write(study / "notebooks/deleted.png", "private")
    files.write(checkout / "notebooks/helper.py", "mine")
    files.write(checkout / "notebooks/your_rule.py", "edited since")
    files.write(study / "notebooks/your_algorithm.py", "edited in the study's folder")
    source = shutil.copytree(quick.parents[1] / "site/bbbc/_shipped", checkout / "source")
    monkeypatch.setattr(supplement.folders, "shipped", lambda name: source / name)
    for name in ("examples/private.csv", "scripts/private.env", "data/published/private.csv"):
        files.write(source / name, "private")
    with pytest.warns(UserWarning, match="left out .*deleted.png"):
        packed = contents(unpacked(study, checkout))
    assert b"private" not in packed.values() and packed["notebooks/helper.py"] == b"mine"
    assert packed["notebooks/your_rule.py"] == b"edited since"
    assert packed["notebooks/your_algorithm.py"] == b"edited in the study's folder"


def test_every_file_of_the_source_goes_along():
    listed = subprocess.run(["git", "ls-files"], cwd=ROOT, capture_output=True, text=True).stdout
    if not listed:
        pytest.skip("this is no git checkout")
    others = r"data/(?!published|screen)|figures/|notebooks/(?!README)|docs/report|\.ci|\.github"
    assert {name for name in listed.splitlines() if not re.match(others, name)} <= set(
        supplement._project()
    )
