"""Ordinary mistakes with an `Instance` give the right answer, a warning or an error."""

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


def test_integers_that_look_like_a_mask_draw_a_warning():
    with pytest.warns(UserWarning, match=r"astype\(bool\)"):
        bbbc.minimize(INSTANCE.cost, 3, max_evaluations=99)


def test_an_assignment_of_zeros_and_ones_is_no_mask():
    result = bbbc.solve(INSTANCE)
    assert result.assignment.tolist() == [0, 0, 1]
    assert INSTANCE.cost(result.assignment) == INSTANCE.cost(result.open) == 11


@pytest.mark.parametrize(
    "fixed, names",
    [(FIXED.sort_index(), {}), (FIXED, {"facilities": SITES[::-1]}), (FIXED, {"customers": "cba"})],
)
def test_labels_in_different_orders_are_refused(fixed, names):
    with pytest.raises(ValueError, match="different orders"):
        bbbc.Instance(fixed, SERVICE, **names)


def test_row_numbers_in_different_orders_are_refused_too():
    with pytest.raises(ValueError, match="different orders"):
        bbbc.Instance(pd.Series([4, 3, 50]).sort_values(), SERVICE.reset_index(drop=True))


def test_a_transposed_frame_draws_a_warning():
    with pytest.warns(UserWarning, match="transpose"):
        bbbc.Instance(FIXED, SERVICE.T)


def labelled(fixed, rows, columns="abc", **names):
    frame = pd.DataFrame(SERVICE.to_numpy(), rows, list(columns))
    return bbbc.Instance(pd.Series(FIXED.to_numpy(), fixed), frame, **names)


SPELLINGS = [
    ([1, 2, 3], ["1", "2", "3"]),
    ([1.0, 2.0, 3.0], ["1", "2", "3"]),
    ([1, 2, 3], ["1.0", "2.0", "3.0"]),
    ([0, 10, 20], ["000", "010", "020"]),
    ([1, 2, 3], [" 1", " 2", "3 "]),
    ([10**18 + i for i in range(3)], [str(10**18 + i) for i in range(3)]),
    (SITES, ["North ", "SOUTH", "dear\xa0"]),
]


@pytest.mark.parametrize("ours, theirs", SPELLINGS)
def test_spelling_does_not_hide_another_order(ours, theirs):
    mixed = [ours[2], *ours[:2]]
    for mistake in (
        dict(fixed=mixed, rows=theirs),
        dict(fixed=theirs, rows=mixed),
        dict(fixed=mixed, rows=None, facilities=theirs),
        dict(fixed=None, rows=mixed, facilities=theirs),
        dict(fixed=None, rows=None, columns=mixed, customers=theirs),
    ):
        with pytest.raises(ValueError, match="different orders"):
            labelled(**mistake)
    assert labelled(ours, theirs, facilities=theirs).fingerprint == INSTANCE.fingerprint


def test_labels_that_differ_only_in_case_have_an_order():
    with pytest.raises(ValueError, match="different orders"):
        labelled(["a", "A", "b"], ["A", "a", "b"])


@pytest.mark.parametrize(
    "rows, columns",
    [([2, 3, 4], "abc"), (["7", "8", "9"], "abc"), (range(4, 7), "abc"), (SITES, "123")],
)
def test_numbers_that_differ_draw_the_warning(rows, columns):
    with pytest.warns(UserWarning, match="different labels"):
        labelled([1, 2, 3], rows, columns)


@pytest.mark.parametrize(
    "fixed, rows, names",
    [
        (None, [101, 102, 103], ()),
        (SITES, None, ()),
        ([0, 2, 5], SITES, ()),
        (None, None, ["2", "0", "1"]),
        ([1, 2, 3], [1, 2, 3], SITES),
    ],
)
def test_row_numbers_and_new_names_say_nothing(fixed, rows, names):
    assert labelled(fixed, rows, facilities=names).fingerprint == INSTANCE.fingerprint
