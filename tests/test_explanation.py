"""The explanation's rules do what its prose says, on populations that can be worked by hand."""

import re

import jupytext
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import bbbc

# The record is the first individual. The costs are equal, so the centre is (2.2, -1.6, 0.7).
X = np.array([[1.1, -0.3, 3.4], [3.2, -2.2, -0.8], [2.3, -2.3, -0.5]])


@pytest.fixture(scope="module")
def rules():
    names = {"np": np, "Population": bbbc.Population, "pd": pd, "Settings": None}
    for cell in jupytext.read(ROOT / "notebooks/explanation.py").cells:
        if cell.source.startswith(("def majority", "def reflect", "def centre_mended")):
            exec(re.split(r"\n\w+ = ", cell.source)[0], names)  # the functions alone
    return names


def population(decoder):
    reading = bbbc.Reading.parse(f"constant decoder={decoder}")
    return bbbc.Population(X, np.ones(3), X[0], 1, reading, np.random.default_rng(0), {})


@pytest.mark.parametrize(
    "rule, decoder, point",
    [
        ("centre_bits_best_margins", "floor", [0.9, 0.3, 2.6]),
        ("best_bits_centre_margins", "floor", [1.8, -2.4, 1.3]),
        ("centre_mended", "floor", [1.8, -2.4, 1.3]),
        ("vote_only", "floor", X[0]),
        ("equal_margins", "floor", [1.5, -0.5, 3.5]),
        ("equal_margins", "sign", [0.2, -0.2, 0.2]),
        ("centre_bits_best_margins", "sign", X[0]),
        ("centre_mended", "sign", [2.2, -1.6, -0.7]),
        ("vote_only", "sign", [1.1, -0.3, -3.4]),
    ],
)
def test_a_crossed_point_by_hand(rules, rule, decoder, point):
    assert rules[rule](population(decoder)) == pytest.approx(point)


@pytest.mark.parametrize(
    "decoder, margins", [("floor", [0.1, 0.3, 0.4]), ("sign", [0.3, 1.1, 3.4])]
)
def test_dealing_keeps_bests_bits_and_its_margins_but_moves_them(rules, decoder, margins):
    given = population(decoder)
    points = np.array([rules["best_mended"](given) for _ in range(20)])
    dealt = abs(points - (points.round() if decoder == "floor" else 0))
    assert (given.decode(points) == given.decode(X[0])).all()
    assert np.allclose(np.sort(dealt), margins)
    assert sorted(set(dealt[:, 0].round(9))) == margins
