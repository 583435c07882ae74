import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from bbbc.study import stats, tables


def runs(seed):
    rng = np.random.default_rng(seed)
    rows = [
        ("best", l, name, rng.normal(100 + l / 3, 1 + seed))
        for l in (1, 2, 3)
        for name in "ab"
        for _ in range(8 + seed)
    ]
    return pd.DataFrame(rows, columns=[*stats.CELL, "cost"])


def test_welch_agrees_with_scipy():
    ours, theirs = runs(0), runs(1)
    test = stats.welch(stats.summarise(ours), stats.summarise(theirs))
    for cell, row in test.iterrows():
        samples = (each.groupby(stats.CELL).cost.get_group(cell) for each in (ours, theirs))
        expected = scipy.stats.ttest_ind(*samples, equal_var=False)
        assert (row.t, row.p) == pytest.approx((expected.statistic, expected.pvalue))
        assert row.difference + row.margin == pytest.approx(expected.confidence_interval().high)


def test_the_effect_of_l_agrees_with_scipy():
    rows = runs(0)
    p = [
        scipy.stats.f_oneway(*(costs for _, costs in group.groupby("l").cost)).pvalue
        for _, group in rows.groupby("instance")
    ]
    expected = scipy.stats.combine_pvalues(p).pvalue
    assert stats.effect_of_l(stats.summarise(rows))["best"] == pytest.approx(expected)


def test_small_cases_by_hand():
    assert stats.holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    assert stats.rank_test([1, 2], [2, 3]).A == 3.5 / 4
    assert stats.rank_test([0, 0], [0, 0]).tolist() == [0.5, 1]
    assert stats.gap([125, 100 + 1e-10], 100).tolist() == [25, 0]


def test_text_stays_text_in_every_format():
    frame = pd.DataFrame({"name": ["=1+<b>|$x_1$ 5% \\end"], "value": [-1234.5]})
    texts = tables.render(frame, "A & B")
    assert texts["csv"].splitlines()[1] == "'=1+<b>|$x_1$ 5% \\end,-1234.50"
    assert r"| =1+&lt;b>\|\$x\_1\$ 5% \\end | −1,234.50 |" in texts["md"]
    assert r"\$x\_1\$ 5\% {\textbackslash}end & \ensuremath{-}1,234.50" in texts["tex"]
    assert r"\caption{A \& B}" in texts["tex"]


def test_the_spread_test_agrees_with_enumeration():
    a, b = np.array([0, 0, 1, 7, 9.0]), np.array([2, 2, 3, 3, 4.0])
    exact = scipy.stats.permutation_test(
        (a, b), lambda x, y: scipy.stats.fligner(x, y).statistic.round(9), alternative="greater"
    )
    test = stats.spread_test(a, b)
    assert test.wider > 0 and test.p == pytest.approx(exact.pvalue, abs=0.015)
    assert stats.spread_test([0, 0], [0, 0]).p == 1


def test_what_pandas_gives_can_be_a_table():
    days = pd.to_datetime(["2026-01-02 00:00", "2026-01-02 03:04", None])
    frame = pd.DataFrame(
        {"day": days, "cost": [1.0, 2, 4], "rule": list("aab"), "open": [[1, 2]] * 3}
    )
    frame["took"] = pd.Timedelta(hours=1)
    assert tables.render(frame, "")["csv"].splitlines()[1:] == [
        '2026-01-02,1.00,a,"[1, 2]",0 days 01:00:00',
        '2026-01-02 03:04:00,2.00,a,"[1, 2]",0 days 01:00:00',
        ',4.00,b,"[1, 2]",0 days 01:00:00',
    ]
    assert "| 2026 |" in tables.render(frame, "", {"day": "%Y"})["md"]
    summary = frame.groupby("rule").agg({"cost": ["mean", "size"]})
    for key in ("cost mean", ("cost", "mean")):
        texts = tables.render(summary, "", {key: ".1f"})
        assert texts["csv"] == "rule,cost mean,cost size\na,1.5,2\nb,4.0,1\n"
    assert "a,1.50,2,generated" in tables.render(summary, "", generated=True)["csv"]
    assert "| max | 4.00 |" in tables.render(frame.cost.agg(["min", "max"]), "")["md"]


def test_truth_values_are_not_printed_as_numbers():
    texts = tables.render(pd.DataFrame({"holds": [True, False]}), "")
    assert texts["csv"] == "holds\nTrue\nFalse\n" and "| True |" in texts["md"]


def cells(**costs):
    rows = [("ours", rule, 1, "a", cost) for rule in costs for cost in costs[rule]]
    return stats.summarise(pd.DataFrame(rows, columns=[*stats.BY_SOURCE, "cost"]), stats.BY_SOURCE)


@pytest.mark.parametrize("sizes", [(2, 2), (3, 3), (2, 5), (4, 4), (7, 3)])
def test_constant_samples_get_the_exact_permutation_p(sizes):
    a, b = np.full(sizes[0], 0.1), np.full(sizes[1], 0.7)
    exact = scipy.stats.permutation_test((a, b), lambda x, y: x.mean() - y.mean()).pvalue
    both = cells(best=a, centre=b)
    test = stats.welch(*(both.xs(rule, level="crunch") for rule in ("best", "centre")))
    assert test.p.item() == pytest.approx(exact) == stats.rank_test(a, b).p
    assert stats.duel(both).winner.item() == ("best" if exact < stats.ALPHA else "neither")


def test_two_constant_runs_at_each_l_show_no_effect_of_it():
    rows = pd.DataFrame(
        {"crunch": "best", "l": [1, 2, 3] * 2, "instance": "a", "cost": [1, 2, 3] * 2}
    )
    assert stats.effect_of_l(stats.summarise(rows))["best"] >= 6 / 90  # of all ways to deal them


def test_a_single_run_is_never_certain():
    both = cells(best=[1.0], centre=[2.0, 3.0])
    for call in [
        lambda: stats.average(both, "source"),
        lambda: stats.duel(both),
        lambda: stats.welch(*(both.xs(rule, level="crunch") for rule in ("centre", "best"))),
    ]:
        with pytest.raises(ValueError, match="needs more runs"):
            call()


@pytest.mark.parametrize("test", [stats.spread_test, stats.rank_test])
def test_a_missing_cost_is_refused(test):
    with pytest.raises(ValueError, match="missing cost"):
        test([1, 2, np.nan], [1, 2, 3])


def test_the_spread_test_needs_no_more_memory_for_more_permutations():
    def peak(permutations):
        tracemalloc.start()
        stats.spread_test(np.arange(200), np.arange(200) / 2, permutations)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(4000) < 1.5 * peak(1000)
