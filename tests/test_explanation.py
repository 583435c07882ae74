"""The explanation's rules do what its prose says, on populations that can be worked by hand."""

import ast
from dataclasses import replace

import numpy as np
import pytest
from conftest import ROOT

import bbbc

# The record is the first individual. The costs are equal, so the centre is (2.2, -1.6, 0.7).
X = np.array([[1.1, -0.3, 3.4], [3.2, -2.2, -0.8], [2.3, -2.3, -0.5]])


@pytest.fixture(scope="module")
def rules():
    """The notebook's functions that return an array."""
    names = {"np": np, "Population": bbbc.Population, "replace": replace}
    source = (ROOT / "notebooks/explanation.py").read_text("utf-8")
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef) and ast.unparse(node.returns) == "np.ndarray":
            exec(ast.unparse(node), names)
    return names


def population(x=X, costs=(1.0, 1.0, 1.0)):
    reading = bbbc.Reading.parse("constant")
    return bbbc.Population(x, np.array(costs), x[0], 1, reading, np.random.default_rng(0), {})


@pytest.mark.parametrize(
    "rule, point",
    [
        ("majority_bits", [1.8, -2.4, 1.3]),
        ("folded", [2.6 / 3, 5.2 / 3, 4.1 / 3]),
    ],
)
def test_a_cured_centre_by_hand(rules, rule, point):
    assert rules[rule](population()) == pytest.approx(point)


def test_only_the_four_cheapest_use_the_costs(rules):
    x = 2.0 ** np.arange(6)[:, None]
    given = population(x, [9.0, 1, 8, 2, 3, 4])
    assert rules["four_cheapest"](given) == [(2 + 8 + 16 + 32) / 4]
    assert rules["plain_mean"](given) == [63 / 6]
    sums = {int(4 * rules["four_at_random"](given)[0]) for _ in range(200)}
    assert sums == {each for each in range(64) if each.bit_count() == 4}


def test_shuffling_keeps_the_bits_and_the_margins_but_moves_them(rules):
    given = population()
    points = np.array([rules["best_shuffled"](given) for _ in range(20)])
    dealt = abs(points - points.round())
    assert (given.decode(points) == given.decode(X[0])).all()
    assert np.allclose(np.sort(dealt), [0.1, 0.3, 0.4])
    assert sorted(set(dealt[:, 0].round(9))) == [0.1, 0.3, 0.4]
