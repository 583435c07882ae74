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
    assert stats.margin(1, 4) == pytest.approx(3.182 / 2, abs=1e-3)


def test_text_stays_text_in_every_format():
    frame = pd.DataFrame({"name": ["=1+<b>|$x_1$ 5% \\end"], "value": [-1234.5]})
    texts = tables.render(frame, "A & B")
    assert texts["csv"].splitlines()[1] == "'=1+<b>|$x_1$ 5% \\end,-1234.50"
    assert r"| =1+&lt;b>\|\$x\_1\$ 5% \\end | −1,234.50 |" in texts["md"]
    assert r"\$x\_1\$ 5\% \textbackslash{}end & $-$1,234.50" in texts["tex"]
    assert r"\caption{A \& B}" in texts["tex"]


def test_the_spread_test_agrees_with_enumeration():
    a, b = np.array([0, 0, 1, 7, 9.0]), np.array([2, 2, 3, 3, 4.0])
    exact = scipy.stats.permutation_test(
        (a, b), lambda x, y: scipy.stats.fligner(x, y).statistic.round(9), alternative="greater"
    )
    test = stats.spread_test(a, b)
    assert test.wider > 0 and test.p == pytest.approx(exact.pvalue, abs=0.015)
    assert stats.spread_test([0, 0], [0, 0]).p == 1


def test_friedman_by_hand():
    ranks, p, critical = stats.friedman(pd.DataFrame(np.tile(np.arange(6), (12, 1))))
    assert ranks.tolist() == [1, 2, 3, 4, 5, 6] and p == pytest.approx(scipy.stats.chi2.sf(60, 5))
    assert critical == pytest.approx(4.030 * np.sqrt(42 / 144), abs=1e-3)  # a tabulated range


def test_intervals_cover_the_true_effect():
    rng = np.random.default_rng(0)
    pairs = [(rng.normal(0, 1, 30), rng.normal(1, 2, 30)) for _ in range(100)]
    for effect, truth in {
        stats.superiority: scipy.stats.norm.cdf(5**-0.5),
        stats.std_ratio: 0.5,
    }.items():
        low, high = np.transpose([stats.interval(effect, *pair) for pair in pairs])
        assert ((low < truth) & (truth < high)).mean() >= 0.88 and np.median(high - low) < 0.5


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
