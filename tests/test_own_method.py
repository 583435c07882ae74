"""A method that is a function: `price` counts, remembers and stops for it."""

import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, Reader, random_instance
from hypothesis import given
from hypothesis import strategies as st

import bbbc
from bbbc.study import rivals
from bbbc.study.article import Article
from bbbc.study.settings import Settings

INSTANCE = random_instance(20, 9)


def flips(price, n, rng, budget):
    x = rng.random(n) < 0.5
    lowest = price(x[None])[0]
    while True:
        near = x ^ (rng.random((40, n)) < 2 / n)
        costs = price(near)
        if costs.min() < lowest:
            x, lowest = near[costs.argmin()], costs.min()


@given(st.sampled_from([1, 7, 64, 65, 130]), st.integers(1, 90), st.integers(1, 40), st.booleans())
def test_every_row_is_priced_and_counted_up_to_the_budget_or_the_target(n, budget, size, aimed):
    instance = random_instance(n, 5)
    rows = np.random.default_rng(budget).random((130, n)) < 0.5
    rows[0, 0] = True
    costs = np.array([instance.cost(row) for row in rows])  # by none of the compiled code
    target = costs[:50].min() if aimed else None

    def in_turn(price, *_):
        for start in range(0, len(rows), size):
            part = slice(start, start + size)
            assert price(rows[part]).tolist() == costs[part].tolist()

    result = bbbc.solve(instance, method=in_turn, max_evaluations=budget, target=target)
    used = min(budget, costs[:50].argmin() + 1) if aimed else budget
    assert (result.evaluations, result.cost) == (used, costs[:used].min())
    so_far = np.minimum.accumulate(costs[:used])
    assert result.cost_after(np.arange(1, used + 1)).tolist() == so_far.tolist()


def test_it_may_return_reuse_its_array_and_pass_any_kind_of_bits():
    def brief(price, n, rng, budget):
        assert (n, budget) == (20, 80_000)
        x = np.eye(n, dtype=bool)
        costs = price(x)
        for same in (x.astype(int), x * 1.0, x.tolist(), x.T, np.asfortranarray(x)):
            assert (price(same) == costs).all()
        assert not len(price(x[:0]))
        x[:] = False
        assert price(x[:1]) == np.inf

    result = bbbc.solve(INSTANCE, method=brief)
    assert result.evaluations == 121
    assert result.cost == min(INSTANCE.cost([j]) for j in range(20))


def test_catching_errors_gains_no_evaluation():
    def stubborn(price, n, rng, budget):
        for _ in range(5):
            try:
                price(rng.random((40, n)) < 0.5)
            except BaseException:
                continue

    assert bbbc.solve(INSTANCE, method=stubborn, max_evaluations=50).evaluations == 50


@pytest.mark.parametrize(
    "rows, cause",
    [
        (np.ones(20, bool), r"shape \(20,\).*x\[None]"),
        (np.ones((3, 19), bool), r"shape \(3, 19\)"),
        (np.full((3, 20), 0.7), "value 0.7"),
        (np.full((3, 20), -1), "value -1"),
        (np.full((3, 20), np.nan), "value nan"),
        ([["1"] * 20], "value 1"),
        ([[1] * 20, [1]], "different lengths"),
        (None, r"shape \(\)"),
    ],
)
def test_rows_that_are_not_bits_are_refused(rows, cause):
    def mine(price, *_):
        price(rows)

    with pytest.raises(ValueError, match=f"rows of 20 bits.*method mine gave it.*{cause}"):
        bbbc.solve(INSTANCE, method=mine)


def test_a_method_that_prices_nothing_has_no_result():
    for method in (lambda *_: None, lambda price, n, *_: price(np.zeros((40, n)))):
        with pytest.raises(ValueError, match="priced no row that opens a facility"):
            bbbc.solve(INSTANCE, method=method)


def test_a_time_limit_ends_it_and_the_run_repeats():
    def slow(price, *rest):
        flips(lambda rows: time.sleep(0.01) or price(rows), *rest)

    timed = bbbc.solve(INSTANCE, method=slow, time_limit=0.1)
    assert timed.evaluations <= 40 * 20  # a busy machine only makes them fewer
    again = bbbc.solve(INSTANCE, method=flips, max_evaluations=timed.evaluations)
    assert again.improvements == timed.improvements


@pytest.mark.parametrize("name", ["paper", "cyclic", "best"])
def test_it_cannot_take_the_name_of_one_of_ours(name):
    def method(*given):
        flips(*given)

    method.__name__ = name
    with pytest.raises(ValueError, match=f"are called '{name}'"):
        bbbc.sweep(INSTANCE, method=method)


def test_its_rows_are_like_ours(tmp_path, cli):
    def once(price, n, rng, budget):
        price(rng.random((7, n)) < 0.5)

    settings = Settings("generated", ("generated16a", "generated50d"), 12, 800)
    runs = settings.sweep(method=[flips, once, "paper"], jobs=1)
    pd.testing.assert_frame_equal(runs, settings.sweep(method=[flips, once, "paper"], jobs=2))
    assert runs.groupby("method").evaluations.max().to_dict() == dict(flips=800, once=7, paper=800)
    row = runs.iloc[3]
    again = bbbc.solve(bbbc.load(row.instance), method=flips, seed=row.seed, max_evaluations=800)
    assert (again.cost, again.cost_after(80)) == (row.cost, row.after_80)
    assert set(rivals.winners(runs, settings)[0]["once winner"]) == {"flips"}
    labels = rivals.plot(runs[runs.method != "once"], settings).axes[0].get_legend_handles_labels()
    assert labels[1] == ["flips", "best"]

    article = Article(settings, tmp_path)
    with pytest.raises(ValueError, match="flips.* has 11 runs, not 12"):
        article.runs("mine", runs[1:], settings.load())
    with pytest.raises(ValueError, match="only the rows of a sweep"):
        article.runs("mine", pd.concat([runs, runs[["instance", "cost"]]]), settings.load())
    article.runs("mine", runs, settings.load())
    article.save()
    status, report, _ = cli("verify", tmp_path)
    assert status == 0 and "24 runs of flips were not repeated" in report
    stored = pd.read_csv(tmp_path / "data/runs/mine.csv", dtype=str)
    stored.loc[0, "cost"] = "1.5"
    stored.to_csv(tmp_path / "data/runs/mine.csv", index=False)
    status, report, _ = cli("verify", tmp_path)
    assert status == 1 and "run 0 (flips): cost is 1.5" in report


def test_the_notebooks_loop_is_level_with_best_on_other_instances_and_seeds(undrawn):
    given = dict(instances="generated25b,generated50a,generated50d", runs=40, seed=5)
    Reader("your_algorithm", max_evaluations=8000, **given).run_from(1)
    winners = pd.read_csv(Path("mine/data/tables/your_algorithm_tests.csv"))
    assert set(winners["best winner"]) == {"neither"}
    assert {"restarts"} == set(winners["restarts winner"])


def test_and_on_the_papers():
    notebook = (ROOT / "notebooks/your_algorithm.ipynb").read_text("utf-8")
    rows = [line.split(" | ") for line in notebook.splitlines() if "| neither |" in line]
    assert [row[4] for row in rows] == ["neither"] * 12
