import joblib
import pandas as pd
import pytest
from conftest import random_instance

import bbbc
from bbbc import library
from bbbc.study import published
from bbbc.sweeps import OPTIONS, run_seed

A, B = random_instance(20, 9), random_instance(30, 9)
GRID = dict(runs=12, crunch=["center", "best"], l=[1, 2], max_evaluations=400, progress=False)


def test_rows_depend_on_neither_workers_order_nor_company():
    both = bbbc.sweep([A, B], jobs=2, **GRID)
    alone = bbbc.sweep(B, jobs=1, **GRID | {"crunch": "best", "l": 2, "runs": 5})
    part = both.query("instance == @B.name and crunch == 'best' and l == 2 and run < 5")
    pd.testing.assert_frame_equal(part.reset_index(drop=True), alone)
    assert len(both) == 96 and both.cost.nunique() > 20


def test_a_row_repeats_through_solve():
    for row in bbbc.sweep(A, method=["paper", "random"], **GRID).to_dict("records")[::7]:
        result = bbbc.solve(A, seed=row["seed"], **{name: row[name] for name in OPTIONS})
        assert (result.cost, " ".join(map(str, result.open))) == (row["cost"], row["open"])


def test_no_two_runs_of_the_protocol_share_a_seed():
    seeds = {
        run_seed(seed, library.catalogue()[name].fingerprint, "paper", crunch, l, run)
        for seed in (0, 1)
        for name in library.PAPER_NAMES
        for crunch, l in published.TABLES.values()
        for run in range(30)
    }
    assert len(seeds) == 2 * 2160


def test_a_misspelt_setting_is_refused():
    with pytest.raises(ValueError, match="got 'crunh'"):
        bbbc.sweep(A, crunh="best")


def test_rows_of_different_instances_cannot_be_confused():
    with pytest.raises(ValueError, match="one name"):
        bbbc.sweep([bbbc.Instance([1], [[1]]), bbbc.Instance([2], [[1]])])


def test_a_dask_cluster_gives_the_same_rows():
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

    def anyone(population):
        return population.rng.choice(population.x)

    def guesses(price, n, rng, budget):
        price(rng.random((budget, n)) < 0.5)

    grid = GRID | {"crunch": ["centre", "best", anyone], "method": ["paper", guesses]}
    local = dict(host="127.0.0.1", dashboard_address=None, n_workers=2, threads_per_worker=1)
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            remote = bbbc.sweep([A, B], **grid)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
    pd.testing.assert_frame_equal(remote, bbbc.sweep([A, B], **grid))
