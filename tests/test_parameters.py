"""A notebook obeys its parameters and writes to their folder, or stops and saves nothing."""

import json
import re
import shutil
import sys
from pathlib import Path

import jupytext
import pandas as pd
import pytest
from conftest import ROOT, SMALL, Reader, contents, edit, needs_orlib, papermill, python
from IPython.core.interactiveshell import InteractiveShell

from bbbc.methods import plain
from bbbc.study import folders, store
from bbbc.study.article import Article
from bbbc.study.settings import Settings

pytestmark = pytest.mark.usefixtures("undrawn")
MINE = Path("mine")


@pytest.mark.parametrize(
    "name, change",
    [
        ("00_method", "seed = 1"),
        ("01_test_suite", "instances = 'generated16b'"),
        ("02_experiment", "crunch = 'best'"),
        ("02_experiment", "l = 2"),
        ("03_readings", "seed = 1"),
        ("04_beyond_the_paper", "reading = 'literal'"),
    ],
)
def test_going_on_below_the_set_up_is_refused(name, change):
    reader = Reader(name).run_from(1)
    before = contents(MINE)
    reader.type(change)
    for first in range(2, len(reader.cells)):
        with pytest.raises(ValueError, match="Run every cell again"):
            reader.run_from(first)
    assert contents(MINE) == before


@pytest.mark.parametrize(
    "name, change",
    [
        ("01_test_suite", {"instances": "generated16b"}),
        ("02_experiment", {"crunch": "best"}),
        ("02_experiment", {"seed": 1}),
        ("04_beyond_the_paper", {"seed": 1}),
    ],
)
def test_a_skipped_cell_never_lends_its_earlier_result(name, change):
    Reader(name, **change).run_from(1)
    right = contents(MINE)
    reader = Reader(name, out="first").run_from(1)
    after_first = reader.variables.copy()
    refused = 0
    for skipped in range(2, len(reader.cells) - 1):
        reader.variables.update(after_first | change | {"out": f"without {skipped}"})
        try:
            reader.run_from(1, skipping=skipped)
        except NameError:
            refused += 1
        assert contents(Path(f"without {skipped}")).items() <= right.items()
    assert refused


def test_a_study_never_lends_its_runs_to_another(quick):
    for name in ("first", "second"):
        shutil.copytree(quick / "data", f"{name}/data")
    reader = Reader("05_comparison", out="first").run_from(1)
    reader.type("out = 'second'")
    with pytest.raises(ValueError, match="out has changed"):
        reader.type("article.save()")
    skipped = next(i for i, cell in enumerate(reader.cells) if "\nchanged =" in cell)
    with pytest.raises(NameError, match="changed"):
        reader.run_from(1, skipping=skipped)
    assert not Path("second/figures").exists()


def test_new_parameters_clear_what_later_cells_made_and_nothing_else():
    reader = Reader("02_experiment")
    reader.type("from_before = 1")
    reader.run([1])
    reader.type("def made(on=settings): return on.seed\n_also = [settings]")
    reader.run([1])
    assert "made" in reader.variables
    reader.type("seed = 1")
    reader.type(f"from os import sep as added\n{reader.cells[1]}")
    assert not {"made", "_also"} & set(reader.variables)
    assert {"from_before", "added", "stats"} <= set(reader.variables)


def test_runs_of_another_rule_are_not_saved_as_the_table():
    reader = Reader("02_experiment")
    reader.cells = [cell.replace("crunch=rule", "crunch='best'") for cell in reader.cells]
    with pytest.raises(ValueError, match="the rule or the l of another table"):
        reader.run_from(1)
    assert not MINE.exists()


def test_an_edited_rule_is_never_saved_beside_the_earlier_ones_tables():
    reader = Reader("your_rule")
    reader.cells[2] = written = reader.cells[2].replace("l=l", "l=l, jobs=1")
    before = contents(reader.run_from(1).variables["article"].folder)
    last = len(reader.cells) - 1
    reader.run([2, last])  # the same rule again
    for skipped in range(3, last):
        reader.cells[2] = written.replace("[:top]", f"[-{skipped}:]")
        with pytest.raises(ValueError, match="the runs have changed since"):
            reader.run_from(2, skipping=skipped)
        assert contents(MINE) == before
    reader.run_from(2)
    assert contents(MINE)["data/tables/your_rule.csv"] != before["data/tables/your_rule.csv"]


@pytest.mark.parametrize(
    "declared, given, cause",
    [
        ("", {"tpo": 10}, "no parameter tpo; .* top"),
        ("", {"out": 0}, "out must be str, but is 0"),
        ("", {"top": 2.5}, "top must be int"),
        ("", {"top": "ten"}, "top must be int"),
        ("", {"top": True}, "top must be int"),
        ("", {"instances": 0}, "instances must be names"),
        ("flag: bool = True", {"flag": "false"}, "flag must be bool, but is 'false'.*True or"),
        ("flag = True", {"flag": "false"}, "flag must be bool"),
        ("alpha = 1", {"alpha": "0,5"}, "alpha must be number"),
        ("sizes: list[int] = [1]", {"sizes": "1,2"}, "sizes must be list"),
        ("sizes = [1]", {"sizes": "1,2"}, "sizes must be list"),
        ("sizes = (1, 2)", {"sizes": "3,4"}, "sizes must be tuple"),
        ("rate = 1 / 3", {"rate": "1/2"}, "rate must be number"),
        ("shift = -1", {"shift": "x"}, "shift must be number"),
        ("cap: int | None = None", {"cap": "none"}, "cap must be int . None"),
        ("", {"l": 4}, "ignores l.*reconstructed"),
    ],
)
def test_a_parameter_that_cannot_be_obeyed_stops_the_set_up(declared, given, cause, tmp_path):
    reader = Reader("your_rule")
    reader.type(f"{reader.cells[0]}\n{declared}\nsuite = 'generated'")
    reader.type("# Parameters\n" + "".join(f"{k} = {v!r}\n" for k, v in given.items()))
    with pytest.raises(ValueError, match=cause):
        reader.run([1])
    assert not contents(tmp_path)


def test_values_that_can_be_read_rightly_are():
    reader = Reader("your_rule")
    reader.type(f"{reader.cells[0]}\nalpha = 1\ncap: int | None = 3\nflag: bool = True")
    reader.type("# Parameters\nalpha = 0.5\ncap = None\nflag = False\ninstances = ['generated16a']")
    reader.run([1])
    assert reader.variables["article"].own == {"alpha": 0.5, "cap": "None", "flag": False, "top": 5}


def test_papermill_fails_on_a_misspelt_parameter(tmp_path):
    done = papermill(ROOT / "notebooks/your_rule.ipynb", tmp_path, tpo=10, **SMALL)
    assert done.returncode == 1 and "no parameter tpo" in done.stderr
    assert list(contents(tmp_path)) == ["done.ipynb"]


def test_another_l_needs_a_reading_in_which_it_acts():
    with pytest.raises(ValueError, match="would change only the seeds.*reconstructed"):
        Reader("02_experiment", l=4).run_from(1)
    Reader("02_experiment", l=4, reading="reconstructed").run_from(1)
    assert set(store.read(MINE, "centre_l4").runs.l) == {4}


@pytest.mark.parametrize("function", ["decode", "bang", "price_sets"])
def test_an_edit_to_the_plain_loop_stops_the_table(function, monkeypatch):
    right = getattr(plain, function)
    edited = {
        "decode": lambda x, decoder: x > 0,
        "bang": lambda point, k, options: right(point, k + 1, options),
        "price_sets": lambda *given: right(*given) + 1,
    }
    monkeypatch.setattr(plain, function, edited[function])
    with pytest.raises(RuntimeError, match="tables come from fast.py.*your_algorithm"):
        Reader("02_experiment").run_from(1)
    assert not MINE.exists()


@needs_orlib
@pytest.mark.parametrize(
    "name, given, folder",
    [
        ("02_experiment", {}, ""),
        ("02_experiment", {"crunch": "best", "l": 3}, ""),
        ("02_experiment", {"population": 20}, "population=20"),
        ("02_experiment", {"runs": 3, "max_evaluations": 2000}, "quick"),
        ("02_experiment", {"reading": "constant clip=false"}, "reading=constant+clip=false"),
        ("01_test_suite", {"instances": "cap72, Cap71"}, "instances=cap71+cap72"),
        ("04_beyond_the_paper", {}, ""),
        ("04_beyond_the_paper", {"large": ""}, "large="),
        ("04_beyond_the_paper", {"runs": 3, "max_evaluations": 2000, "large": ""}, "quick"),
        ("your_rule", {}, "top=5"),
        ("your_rule", {"top": 3, "l": 2, "seed": 1}, "seed=1,l=2,top=3"),
    ],
)
def test_the_folder_is_named_after_what_differs(name, given, folder, checkout, monkeypatch):
    monkeypatch.chdir("notebooks")
    usual = dict(instances="", runs=30, max_evaluations=80_000, out="")
    reader = Reader(name, **given)
    reader.variables |= {k: v for k, v in usual.items() if k in reader.variables and k not in given}
    reader.run([1])
    assert reader.variables["article"].folder == checkout / "out" / folder


def test_any_value_makes_one_short_folder_name_of_its_own():
    labels = [Settings().label({"a": it}) for it in ["../x", "<", ">", "x" * 300, "x" * 301]]
    assert len(set(labels)) == 5
    assert all(re.fullmatch(r"[\w.%=-]{1,130}", label) for label in labels)


def test_results_that_are_not_the_studys_keep_out_of_its_folder(tmp_path):
    assert Article(Settings(), standard=False).folder == tmp_path / "out/own"


@pytest.mark.parametrize("study", ["out", "out/quick"])
def test_a_notebook_in_out_makes_no_second_out(study, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "notebooks", tmp_path / study / "notebooks")
    monkeypatch.chdir(tmp_path / study / "notebooks/tables")
    assert folders.out() == tmp_path / "out"


def test_a_checkout_is_no_folder_to_write_to(checkout):
    with pytest.raises(ValueError, match="committed results.*make refresh"):
        Article(Settings(), checkout)


@pytest.mark.parametrize(
    "name, change, cause",
    [
        ("02_experiment", {"population": 20}, "table_2 with population = 40, not 20"),
        ("01_test_suite", {"instances": "generated16b"}, "with instances = .*generated16a"),
        ("your_rule", {"top": 3}, "your_rule with top = 5, not 3"),
        ("your_rule", {"l": 2}, "with l = 1, not 2"),
    ],
)
def test_a_folder_with_other_settings_is_refused_at_the_set_up(name, change, cause):
    Reader(name).run_from(1)
    before = contents(MINE)
    with pytest.raises(ValueError, match=cause):
        Reader(name, **change).run([1])
    next(MINE.glob("data/tables/*.md")).write_text("spoilt")
    Reader(name).run_from(1)  # the same settings replace them
    assert contents(MINE) == before


def test_an_earlier_releases_table_is_not_replaced():
    shutil.copytree(ROOT / "tests/released/7daeae9", MINE)
    with pytest.raises(ValueError, match="holds table_6 with"):
        Reader("02_experiment", crunch="best", l=2).run([1])


def test_an_article_without_a_name_is_refused_when_it_saves():
    def save(seed):
        article = Article(Settings(seed=seed), MINE)
        article.table("a", pd.DataFrame({"seed": [seed]}), "A.")
        article.save()

    save(1)
    with pytest.raises(ValueError, match="holds a with seed = 1, not 2"):
        save(2)
    assert (MINE / "data/tables/a.csv").read_text() == "seed\n1\n"


@pytest.mark.parametrize("obstacle", ["a", "a/b/figures", "a/b/data"])
def test_a_notebook_that_cannot_write_says_so_at_once(tmp_path, obstacle):
    Path(obstacle).parent.mkdir(parents=True, exist_ok=True)
    Path(obstacle).touch()
    with pytest.raises(OSError, match="a.b"):
        Article(Settings(), "a/b")
    assert list(contents(tmp_path)) == [obstacle]


@pytest.fixture
def run_all(tmp_path, monkeypatch):
    """Runs `your_rule` in IPython, with these lines added to its parameter cell."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
    shell = InteractiveShell()
    parameters, set_up, rule, *rest = Reader("your_rule").cells
    parameters += "".join(f"\n{name} = {value!r}" for name, value in (SMALL | {"out": ""}).items())

    def run(added="", change=("", ""), then=(set_up,), instead=("", "")):
        first = [f"{parameters}\n{added}".replace(*instead), *then]
        for cell in [*first, rule.replace("l=l", "l=l, jobs=1").replace(*change), *rest]:
            shell.run_cell(cell, store_history=True).raise_error()
        return contents(shell.user_ns["article"].folder)

    run.set_up = set_up
    return run


def recorded(made):
    return json.loads(made["data/runs/your_rule.json"])["parameters"]


def test_what_a_reader_adds_to_the_parameter_cell_stays_and_is_recorded(run_all):
    run_all()
    uses_it = ("[:top]", "[skip:top]")
    made = run_all("skip = 1\nl = 2", uses_it)
    assert recorded(made) == {"skip": 1, "top": 5}
    for name in ("your_rule.md", "your_rule.tex", "your_rule_tests.md", "your_rule_tests.tex"):
        assert b"skip = 1 and top = 5" in made[f"data/tables/{name}"]
    with pytest.raises(ValueError, match="skip has changed"):
        run_all("skip = 2\nl = 2", uses_it, then=[])
    with pytest.raises(ValueError, match="boost has changed"):
        run_all("skip = 1\nl = 2\nboost = 0.5", uses_it, then=[])
    with pytest.raises(ValueError, match="weights has changed"):
        run_all("weights = [1, 2]", then=[run_all.set_up, "weights[0] = 3"])


def test_the_examples_parameter_can_be_replaced(run_all):
    assert recorded(run_all()) == {"top": 5}
    instead = ("top: int = 5", "alpha = 0.3")
    with pytest.raises(NameError, match="top"):
        run_all(instead=instead)
    made = run_all(instead=instead, change=("[:top]", "[: int(40 * alpha)]"))
    assert recorded(made) == {"alpha": 0.3}
    assert b"Parameters: alpha = 0.3." in made["data/tables/your_rule.md"]


def test_the_parameter_cell_may_hold_imports_magics_long_values_and_lists_to_fill(run_all):
    added = "import numpy\n%env A=1\nmany = [i for i in numpy.arange(99)]\nseen = []\nweigh = abs"
    made = run_all(added, then=[run_all.set_up, "seen.append(1)"])
    assert b"many (too long to print), top = 5 and weigh = abs" in made["data/tables/your_rule.md"]


def test_a_script_records_what_its_parameter_cell_assigns(tmp_path):
    script = shutil.copy(ROOT / "notebooks/your_rule.py", tmp_path)
    small = "".join(f"\n{name} = {value!r}" for name, value in SMALL.items())
    edit(Path(script), "\n\n# %%\n# Set-up", f"{small}\nskip = 1\n\n# %%\n# Set-up")
    done = python(script, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert recorded(contents(MINE)) == {"skip": 1, "top": 5}


def test_the_changelogs_cell_mends_a_copy_of_the_last_your_rule(cli):
    old = jupytext.reads((ROOT / "tests/released/your_rule.txt").read_text("utf-8"), "py:percent")
    reader = Reader("your_rule")
    reader.cells = [cell.source for cell in old.cells if cell.cell_type == "code"]
    reader.run([0])
    reader.variables |= SMALL
    with pytest.raises(TypeError):
        reader.run([1])
    changelog = (ROOT / "CHANGELOG.md").read_text("utf-8")
    reader.cells[1] = re.search(r"```python\n(.*?)```", changelog, re.DOTALL)[1]
    reader.run_from(1)
    assert recorded(contents(MINE)) == {"top": 5} and cli("verify", MINE)[0] == 0
