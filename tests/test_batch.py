"""A rule with a parameter, through a batch to one table in which each run counts once."""

import json
import os
import re
import shutil
import subprocess
import sys
import warnings
from io import StringIO
from pathlib import Path

import jupytext
import pandas as pd
import pytest
from conftest import ROOT, contents, edit, needs_orlib, python
from IPython.core.interactiveshell import InteractiveShell
from papermill.translators import PythonTranslator
from test_cells import SMALL, Reader
from test_rivals import SETTINGS, mine

from bbbc.study import article, convergence, plots, published, rivals, stats, store, tables


@pytest.fixture(scope="module")
def runs():
    return SETTINGS.sweep(crunch=[mine, "centre", "best"], jobs=1)


@pytest.mark.parametrize(
    "summary",
    [
        stats.summarise,
        lambda runs: stats.summarise(runs, ["instance"], of="gap"),
        tables.results,
        lambda runs: tables.side_by_side(runs)[0],
        lambda runs: published.beside({"ours": runs}),
        lambda runs: rivals.table(runs)[0],
        lambda runs: rivals.tests(runs, SETTINGS)[0],
        lambda runs: pd.Series(convergence.quartiles(runs, SETTINGS)),
    ],
)
def test_a_run_counts_once_however_often_it_is_given(runs, summary):
    read_back = pd.read_csv(StringIO(runs.query("run < 2").to_csv(index=False)))
    gathered = pd.concat([runs, runs.query("crunch != 'mine'"), read_back, read_back])
    with pytest.warns(UserWarning, match="repeat a run.*stats.distinct.*drop the seed"):
        assert summary(gathered).equals(summary(runs))
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert summary(stats.distinct(gathered)).equals(summary(runs))


def test_runs_that_only_share_a_seed_are_no_repeats():
    readings = ["constant", "constant record=false"]  # which even give centre the same runs
    runs = SETTINGS.sweep(crunch="centre", reading=readings)
    assert set(stats.summarise(runs, ["instance"]).n) == {2 * SETTINGS.runs}


def test_a_run_counts_in_each_group_that_it_was_put_in(runs):
    gathered = pd.concat({3: runs, 5: runs}, names=["top"])
    summary = stats.summarise(gathered, ["top", "crunch", "instance"])
    assert len(summary) == 12 and set(summary.n) == {SETTINGS.runs}


def test_repeated_runs_with_a_time_limit_are_still_one_setting(runs):
    timed = runs.query("crunch == 'best'").assign(max_evaluations=range(10), time_limit=1)
    with pytest.warns(UserWarning, match="10 of these 20 rows repeat"):
        assert tables.results(pd.concat([timed, timed])).equals(tables.results(timed))


@pytest.mark.parametrize("column", ["cost", "found_at"])
def test_two_versions_under_one_name_are_refused_under_any_grouping(runs, column):
    both = pd.concat([runs, runs.assign(**{column: runs[column] + 1})])
    with pytest.raises(ValueError, match="a name of its own"):
        stats.summarise(both, ["instance"])


def test_a_rules_name_may_have_a_space(runs):
    assert "mean top 3" in tables.side_by_side(runs.replace("mine", "top 3"))[0]


def test_the_winner_is_named(runs):
    ahead = runs.crunch.map({"best": 0, "mine": 1e7, "centre": 2e7})
    shown, _ = rivals.winners(runs.assign(cost=runs.cost + ahead), SETTINGS)
    assert (set(shown["centre winner"]), set(shown["best winner"])) == ({"mine"}, {"best"})
    twin = runs.query("crunch == 'best'")
    shown, _ = rivals.winners(pd.concat([twin.assign(crunch="twin"), twin]), SETTINGS)
    assert set(shown["best winner"]) == {"neither"}


def printed_in_the_manual(heading):
    manual = (ROOT / "docs/reproducing.md").read_text("utf-8")
    section = manual.partition(f"## {heading}\n")[2].partition("\n## ")[0]
    return re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)


@needs_orlib
@pytest.mark.filterwarnings("error::UserWarning")
def test_the_manuals_recipe_saves_a_table_a_test_and_a_plot(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    (recipe,) = printed_in_the_manual("Your own results beside ours")
    exec(recipe, names := {})
    assert names["winners"]["PSO winner"].dropna().index.tolist() == ["cap71", "cap131"]
    assert names["costs"]["mean PSO"].cap131 == 795_291.9
    made = contents(tmp_path / "out/mine")
    assert made["figures/mine.pdf"].startswith(b"%PDF")
    for name in ("mine", "mine_tests"):
        tex = made[f"data/tables/{name}.tex"].decode()
        assert "PSO's from" in tex and "was fitted" in tex and "is from bbbc" not in tex
    assert cli("verify", "out/mine")[0] == 0


def test_the_manuals_batch_gives_the_runs_of_one_sweep(tmp_path, monkeypatch):
    batch, gather = printed_in_the_manual("Notebooks and batches")
    # The line for Table 6 has a test of its own.
    batch = re.sub(".*table_6.*", "", batch).replace("cap71,cap131", "generated16a,generated50a")
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    edit(tmp_path / "notebooks/your_rule.py", "[:top]", "[: top + 1]")  # and not in the .ipynb
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JUPYTER_PATH", f"{sys.prefix}/share/jupyter")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    subprocess.run(["sh", "-ec", batch], check=True)
    exec(gather, gathered := {})
    (recipe,) = printed_in_the_manual("Your own results beside ours")
    exec(recipe.partition("\nsettings =")[0], names := {})
    settings = gathered["settings"]
    swept = settings.sweep(crunch=[names["picker"](4), "centre", "best", names["picker"](11)])
    swept = swept.replace({"top=4": "top=3", "top=11": "top=10"})
    assert len(gathered["runs"]) == len(swept) == 80
    assert rivals.winners(gathered["runs"], settings)[0].equals(rivals.winners(swept, settings)[0])


@pytest.fixture
def run_all(tmp_path, monkeypatch):
    """Runs `your_rule` in IPython, with these lines added to its parameter cell."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setattr(plots, "export", lambda figure, extension: b"drawing takes too long")
    monkeypatch.setattr(article, "display", lambda *shown, **how: None)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
    shell = InteractiveShell()
    parameters, set_up, rule, *rest = Reader("your_rule").cells
    parameters += "".join(f"\n{name} = {value!r}" for name, value in SMALL.items())

    def run(added="", change=("", ""), then=(set_up,), instead=("", "")):
        first = [f"{parameters}\n{added}".replace(*instead), *then]
        for cell in [*first, rule.replace("l=l", "l=l, jobs=1").replace(*change), *rest]:
            shell.run_cell(cell, store_history=True).raise_error()
        return contents(tmp_path / "mine")

    run.parameters, run.set_up = parameters, set_up
    return run


def test_what_a_reader_adds_to_the_parameter_cell_stays_and_is_recorded(run_all, tmp_path, cli):
    run_all()
    uses_it = ("[:top]", "[skip:top]")
    run_all("skip = 1", uses_it)
    made = run_all("skip = 1\nl = 2", uses_it)
    assert json.loads(made["data/runs/your_rule.json"])["parameters"] == {"skip": 1, "top": 5}
    assert store.read(tmp_path / "mine", "your_rule").parameters == {"skip": 1, "top": 5}
    for name in ("your_rule.md", "your_rule.tex", "your_rule_tests.md", "your_rule_tests.tex"):
        assert b"skip = 1 and top = 5" in made[f"data/tables/{name}"]
    assert cli("verify", tmp_path / "mine")[0] == 0
    with pytest.raises(ValueError, match="skip has changed"):
        run_all("skip = 2\nl = 2", uses_it, then=[])
    with pytest.raises(ValueError, match="boost has changed"):
        run_all("skip = 1\nl = 2\nboost = 0.5", uses_it, then=[])
    with pytest.raises(ValueError, match="weights has changed"):
        run_all("weights = [1, 2]", then=[run_all.set_up, "weights[0] = 3"])


def recorded(made):
    return json.loads(made["data/runs/your_rule.json"])["parameters"]


ALPHA = dict(instead=("top: int = 5", "alpha = 0.3"), change=("[:top]", "[: int(40 * alpha)]"))


@pytest.mark.parametrize("fresh", [True, False], ids=["in a fresh kernel", "after a first run"])
@pytest.mark.parametrize("listed", ["", "top "], ids=["today's", "a copy of 0.5.0"])
def test_the_examples_parameter_can_be_replaced(run_all, fresh, listed):
    then = [run_all.set_up.replace('parameters="', f'parameters="{listed}')]
    if not fresh:
        assert recorded(run_all(then=then)) == {"top": 5}
    for added in ("", "seed = 1"):
        made = run_all(added, then=then, **ALPHA)
        assert recorded(made) == {"alpha": 0.3}
        assert b"Parameters: alpha = 0.3." in made["data/tables/your_rule.md"]


def test_a_deleted_parameter_no_longer_reaches_the_rule(run_all):
    run_all()
    with pytest.raises(NameError, match="top"):
        run_all(instead=ALPHA["instead"])


def test_the_cell_may_be_headed_as_papermill_heads_its_own(run_all):
    run_all()
    headed = ("top: int = 5", "# Parameters\ntop: int = 5")
    assert recorded(run_all("skip = 1", instead=headed)) == {"skip": 1, "top": 5}


def test_a_headed_cell_needs_no_annotations(run_all):
    run_all()
    given = SMALL | dict(reading="literal", l=1, suite="auto", population=40, seed=0, alpha=0.3)
    rewritten = (f"{run_all.parameters}\n", PythonTranslator.codify(given))
    assert recorded(run_all(instead=rewritten, change=ALPHA["change"])) == {"alpha": 0.3}


def test_papermills_cell_hides_no_parameter_even_if_it_sets_all_of_the_studys(run_all):
    given = SMALL | dict(reading="literal", l=1, suite="auto", population=40, seed=0)
    injected = PythonTranslator.codify(given)
    assert recorded(run_all(then=[injected, run_all.set_up])) == {"top": 5}


def test_a_script_records_what_its_parameter_cell_assigns(tmp_path):
    script = shutil.copy(ROOT / "notebooks/your_rule.py", tmp_path)
    small = "".join(f"\n{name} = {value!r}" for name, value in SMALL.items())
    edit(Path(script), "\n\n# %%\n# Set-up", f"{small}\nskip = 1\n\n# %%\n# Set-up")
    done = python(script, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert recorded(contents(tmp_path / "mine")) == {"skip": 1, "top": 5}


def test_a_long_value_is_named_but_not_printed(run_all):
    added = "import numpy, pandas\nfew = numpy.arange(3)\nmany = numpy.arange(99)\n"
    caption = run_all(added + "frame = pandas.DataFrame([1])")["data/tables/your_rule.tex"].decode()
    assert "{[}0 1 2], frame (too long to print), many (too long to print) and top = 5." in caption


@pytest.mark.parametrize("empty", ["Counter()", "defaultdict(int)"])
def test_any_empty_container_in_the_parameter_cell_may_be_filled(run_all, empty):
    added = f"from collections import Counter, defaultdict\nseen = {empty}"
    for _ in range(2):
        assert "seen" in recorded(run_all(added, ("    pick =", "    seen[0] += 1\n    pick =")))


def test_a_cell_of_overrides_hides_no_parameter(run_all):
    overrides = "top = 3; runs = 3; seed = 1; l = 2; population = 20; max_evaluations = 100"
    added = "import os.path\nskip = [i for i in (1, 2)][0]"
    made = run_all(added, then=[overrides, run_all.set_up])
    assert json.loads(made["data/runs/your_rule.json"])["parameters"] == {"skip": 1, "top": 3}


def test_a_list_in_the_parameter_cell_may_be_filled(run_all):
    made = run_all("seen = []\nweigh = abs", ("    pick =", "    seen.append(1)\n    pick ="))
    assert b"seen = [], top = 5 and weigh = abs" in made["data/tables/your_rule.md"].replace(
        b"\\", b""
    )


def test_the_tables_name_the_winner_and_do_not_claim_the_rule(run_all):
    made = {name: data.decode() for name, data in run_all().items()}
    header = made["data/tables/your_rule_tests.csv"].partition("\n")[0]
    assert header == "instance,centre p,centre verdict,best p,best verdict,suite"
    shown = made["data/tables/your_rule_tests.md"]
    assert "Centre winner" in shown and "verdict" not in shown
    assert r"The rule my\_rule is not part of bbbc" in shown and "This is from bbbc" not in shown


def test_the_advised_comparison_with_a_descent_can_be_made(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reader = Reader("your_rule", runs=10, max_evaluations=2000)
    reader.run([1, 2])
    prose = "\n".join(cell.source for cell in jupytext.read(ROOT / "notebooks/your_rule.py").cells)
    *steps, last = re.search(r"```python\n(.*?)\n```", prose, re.DOTALL)[1].splitlines()
    exec("\n".join(steps), reader.variables)
    test = eval(last, reader.variables)
    assert list(test.index) == SMALL["instances"].split(",")
    assert "restarts" in set(test["restarts winner"]) <= {"restarts", "neither"}
