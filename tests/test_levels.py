"""With the labels permuted there is nothing to find, so a 5% test must reject about 5% of the time.

The data are real gaps: skewed, and tied at the optimum and at a few other sets.
"""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import bbbc
from bbbc.study import stats
from bbbc.study.settings import optimum

TRIALS = 600
MOST = scipy.stats.binom.ppf(0.999, TRIALS, stats.ALPHA)


@pytest.fixture(scope="module")
def pools():
    """180 gaps for each of six instances."""
    problems = [bbbc.load(f"generated{size}{level}") for size in (16, 25) for level in "acd"]
    grid = dict(crunch=["centre", "best"], l=[1, 2, 3], max_evaluations=6000, progress=False)
    gaps = np.array([stats.gap(bbbc.sweep(each, **grid).cost, optimum(each)) for each in problems])
    assert (gaps == 0).mean() > 0.2 and scipy.stats.skew(gaps, axis=1).mean() > 0.5
    return gaps.round(9)


def shuffled(pools):
    """For each trial, [instance, group, run], with the runs dealt to six groups at random."""
    rng = np.random.default_rng(0)
    return [rng.permuted(pools, axis=1).reshape(-1, 6, 30) for _ in range(TRIALS)]


def summary(samples):
    return pd.DataFrame({"mean": samples.mean(axis=1), "std": samples.std(axis=1, ddof=1), "n": 30})


def rejections(test, pools):
    pairs = (groups[trial % 6, :2] for trial, groups in enumerate(shuffled(pools)))
    return sum(test(*pair) < stats.ALPHA for pair in pairs)


@pytest.mark.parametrize(
    "test",
    [
        lambda a, b: stats.rank_test(a, b).p,
        lambda a, b: stats.spread_test(a, b, permutations=199).p,
        lambda a, b: stats.welch(summary(a[None]), summary(b[None])).p[0],
    ],
    ids=["Mann-Whitney", "spread", "Welch"],
)
def test_two_samples(test, pools):
    assert 0 < rejections(test, pools) <= MOST


def test_this_check_catches_the_usual_fligner_killeen_test(pools):
    assert rejections(lambda a, b: scipy.stats.fligner(a, b).pvalue, pools) > MOST


def test_the_effect_of_l(pools):
    index = pd.MultiIndex.from_product(
        [["best"], range(6), [1, 2, 3]], names=["crunch", "instance", "l"]
    )
    cells = (summary(groups[:, :3].reshape(-1, 30)).set_axis(index) for groups in shuffled(pools))
    assert 0 < sum(stats.effect_of_l(each)["best"] < stats.ALPHA for each in cells) <= MOST


def test_rms_t_and_holm(pools):
    tests = [
        stats.welch(*(summary(half.reshape(-1, 30)) for half in np.split(groups, 2, axis=1)))
        for groups in shuffled(pools)
    ]
    fits = pd.DataFrame(map(stats.agreement, tests))
    assert 0 < (~fits["RMS t"].between(fits["chance from"], fits["chance to"])).sum() <= MOST
    assert sum(test.holm.min() < stats.ALPHA for test in tests) <= MOST


def test_the_interval_of_an_average_misses_the_true_mean_about_as_often_as_it_says(pools):
    rng = np.random.default_rng(0)
    draws = [summary(rng.choice(pool, (TRIALS, 10))).assign(n=10) for pool in pools]
    means = stats.average(pd.concat(draws).rename_axis("trial"), "trial")
    assert 0 < ((means["mean"] - pools.mean()).abs() > means.margin).sum() <= MOST
