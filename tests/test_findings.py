"""A finding is stated only where its condition holds, and a failed one is never hidden."""

import re

import pandas as pd
import pytest
from conftest import ROOT

from bbbc.commands import manuscript
from bbbc.reading import READINGS
from bbbc.study import article, store
from bbbc.study.settings import Settings


def unshown(notebooks):
    facts = [block.facts for each in notebooks.values() for block in manuscript.blocks(each)]
    return [each["unshown"] for each in facts if "unshown" in each]


def abstract_of(notebooks):
    return " ".join(block.text for block in manuscript.abstract(notebooks))


def test_no_committed_finding_has_failed():
    assert unshown(manuscript.read(ROOT, Settings())) == []


def test_the_committed_abstract_is_short_and_gives_both_faults_and_the_conditions():
    abstract = abstract_of(manuscript.read(ROOT, Settings()))
    assert len(abstract.split()) <= 200
    said = ["ranking replicates", "fitted", "need not be odd", "freezes", "cheaper", "clipped"]
    assert sorted(said, key=abstract.index) == said


def test_every_failed_finding_reaches_the_abstract(quick):
    notebooks = manuscript.read(quick, store.read_tables(quick)[1])
    failed, abstract = unshown(notebooks), abstract_of(notebooks)
    assert "the paper's ranking replicates" in failed  # generated instances cannot show that
    assert all(f"that {claim}" in abstract for claim in failed)
    assert not re.search(r"\bnan\b", " ".join(b.text for b in manuscript.in_order(notebooks)))


@pytest.mark.parametrize(
    "holds, said",
    [(True, "**Best wins.** By 2%."), (False, "> These runs do not show that best wins.")],
)
def test_evidence_is_given_only_for_a_finding_that_holds(holds, said, monkeypatch, tmp_path):
    shown = []
    monkeypatch.setattr(article, "display", lambda text, metadata: shown.append(text.data))
    article.Article(Settings(), tmp_path).finding(holds, "best wins", "By 2%.")
    assert shown == [said]


@pytest.mark.parametrize("name", READINGS)
def test_the_table_of_choices_describes_the_readings(name):
    words, reading = (
        pd.read_csv(ROOT / "data/tables/choices.csv", index_col=0)[name],
        READINGS[name],
    )
    assert words["search box"] == "{:g} to {:g}".format(*reading.box(1)).replace("-", "−")
    assert reading.noise in words["random number r"]
    assert reading.clip == ("clipped" in words["a point outside the box"])
    assert reading.greedy == ("cheaper" in words["a new point replaces an old"])
    assert reading.record == ("record" in words["best, on a tie"])
    assert reading.radius(1, 1) == float(words["step s, the scale of r"].split()[0])
    assert (reading.radius(2, 1) > reading.radius(1, 1)) == (words["l scales the radius"] == "yes")
