"""Ordinary mistakes with an `Instance` give the right answer or an error."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

import bbbc

pytestmark = pytest.mark.filterwarnings("error")

SITES = ["north", "south", "dear"]
FIXED = pd.Series([4, 3, 50], SITES)
SERVICE = pd.DataFrame([[1, 2, 9], [6, 5, 1], [0, 0, 0]], SITES, list("abc"))
INSTANCE = bbbc.Instance(FIXED, SERVICE)


def test_a_mask_of_booleans_marks_the_open_facilities():
    mask = [False, True, True]
    assert INSTANCE.cost(mask) == INSTANCE.cost(np.array(mask)) == INSTANCE.cost([1, 2]) == 53
    assert INSTANCE.assign(mask).tolist() == [2, 2, 2]
    assert INSTANCE.cost([False] * 3) == np.inf
    assert bbbc.minimize(lambda x: INSTANCE.cost(x.astype(bool)), 3, max_evaluations=99).fun == 11


def test_a_mask_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="or 3 booleans"):
        INSTANCE.cost([True, False])


@pytest.mark.parametrize("x", [[1, 0, 1], [0, 0, 1], [1, 1, 1], [0, 0, 0]])
@pytest.mark.parametrize("dtype", [int, np.uint8, np.int32])
def test_what_could_be_a_mask_or_indices_is_refused(x, dtype):
    for method in INSTANCE.cost, INSTANCE.cost_parts, INSTANCE.assign:
        with pytest.raises(ValueError, match=r"np.array\(x, bool\).*np.unique\(x\)"):
            method(np.array(x, dtype))


def test_ordinary_indices_are_no_mask():
    tiny = bbbc.Instance([4, 3], [[1, 2, 9], [6, 5, 1]])
    assert [tiny.cost(x) for x in ([0], [1], [0, 1], [0, 0, 1])] == [16, 15, 11, 11]
    assert [INSTANCE.cost(x) for x in ([1, 0], [2, 0, 1], [2, 2, 2])] == [11, 57, 50]
    assert bbbc.Instance([4], [[1]]).cost([0]) == 5
    with pytest.raises(ValueError, match="a mask or indices"):
        tiny.cost([1, 0])


def test_an_assignment_that_could_be_a_mask_is_refused():
    result = pickle.loads(pickle.dumps(bbbc.solve(INSTANCE)))
    assert result.assignment.tolist() == [0, 0, 1]
    with pytest.raises(ValueError, match="a mask or indices"):
        INSTANCE.cost(result.assignment)
    assert INSTANCE.cost(np.unique(result.assignment)) == INSTANCE.cost(result.open) == 11


@pytest.mark.parametrize("order", list(itertools.permutations(SITES)))
def test_pandas_objects_are_paired_by_label(order):
    order = list(order)
    assert bbbc.Instance(FIXED[order], SERVICE).fingerprint == INSTANCE.fingerprint
    shuffled = SERVICE.loc[order, ["c", "a", "b"]]
    for fixed in FIXED, FIXED[order], [4, 3, 50]:
        named = bbbc.Instance(fixed, shuffled, facilities=SITES, customers=list("abc"))
        assert named.fixed_costs.tolist() == [4, 3, 50]
        assert named.service_costs.tolist() == [[1, 2, 9], [6, 5, 1], [0, 0, 0]]
        assert named.service_costs.flags.c_contiguous and not named.service_costs.flags.writeable


def labelled(fixed, rows, columns="abc", **names):
    frame = pd.DataFrame(SERVICE.to_numpy(), rows, list(columns))
    return bbbc.Instance(pd.Series(FIXED.to_numpy(), fixed), frame, **names)


def test_a_number_is_paired_with_its_text():
    assert labelled([3, 1, 2], ["1", "2", "3"]).fixed_costs.tolist() == [3, 50, 4]


@pytest.mark.parametrize(
    "fixed, rows, names",
    [
        (SITES, list("abc"), {}),  # as when the frame is transposed
        (SITES, ["South", "North", "Dear"], {}),
        ([1, 2, 3], [2, 3, 4], {}),
        ([1.0, 2.0, 3.0], ["2", "1", "3"], {}),
        ([0, 2, 5], SITES, {}),
        (["a", "a", "b"], ["a", "b", "a"], {}),
        ([1, 2, 3], [1, 2, 3], {"facilities": SITES}),
        (SITES, None, {"facilities": list("xyz")}),
        (None, None, {"customers": list("xyz")}),
    ],
)
def test_labels_that_do_not_match_are_refused(fixed, rows, names):
    with pytest.raises(ValueError, match="do not match.*to_numpy"):
        labelled(fixed, rows, **names)


@pytest.mark.parametrize("fixed, rows", [([1, 0, 2], None), (None, ["1", "0", "2"])])
def test_shuffled_row_numbers_beside_a_default_index_are_refused(fixed, rows):
    with pytest.raises(ValueError, match="different orders"):
        labelled(fixed, rows)


@pytest.mark.parametrize(
    "fixed, rows, names",
    [
        (None, [101, 102, 103], ()),
        (SITES, None, ()),
        (None, ["0", "1", "2"], ()),
        ([2, 0, 1], [2, 0, 1], ()),
        ([7, 7, 8], [7, 7, 8], ()),
        (None, None, ["2", "0", "1"]),
    ],
)
def test_a_default_index_or_the_same_labels_pair_by_position(fixed, rows, names):
    assert labelled(fixed, rows, facilities=names).fingerprint == INSTANCE.fingerprint
