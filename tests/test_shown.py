"""A newcomer meets the table that matches the paper first, and its caption says what it is."""

import re

import jupytext
import pandas as pd
import pytest
from conftest import ROOT

from bbbc.commands import manuscript, report
from bbbc.study import captions, published
from bbbc.study.article import Article
from bbbc.study.settings import Settings


def caption_of(folder, name):
    return (folder / f"data/tables/{name}.md").read_text("utf-8").partition("\n")[0]


@pytest.mark.parametrize("number", published.TABLES)
def test_one_table_leads_in_the_notebook_the_readme_and_the_report(number):
    name = f"table_{number}_main"
    blocks = manuscript.blocks(jupytext.read(ROOT / f"notebooks/tables/table_{number}.ipynb"))
    first, second = (block for block in blocks if "table" in block.facts)
    assert first.text == (ROOT / f"data/tables/{name}.md").read_text("utf-8")
    assert (first.part, second.part, second.facts["table"]) == ("appendix", "aside", name[:7])
    assert f"(data/tables/{name}.md)" in (ROOT / "README.md").read_text("utf-8")
    (heading,) = (block.text for block in blocks if re.search("^# ", block.text, re.MULTILINE))
    crunch, l = published.TABLES[number]
    assert re.fullmatch(rf"# Table {number}\. {crunch.title()} .*, l = {l}", heading)


@pytest.mark.parametrize("number", published.TABLES)
def test_the_leading_table_holds_the_published_numbers_and_those_of_constant(number):
    table = pd.read_csv(ROOT / f"data/tables/table_{number}_main.csv", index_col=0)
    costs = pd.read_csv(ROOT / f"data/runs/table_{number}_constant.csv").groupby("instance").cost
    ours = costs.agg(mean="mean", std="std", best="min", worst="max")
    for source, expected in {"published": published.table(number), "constant": ours}.items():
        for column in expected:
            assert (table[f"{column} {source}"] - expected[column]).abs().max(skipna=False) <= 0.5
    assert (table.optimum - published.table(1).optimum).abs().max(skipna=False) <= 0.5
    tex = (ROOT / f"data/tables/table_{number}_main.tex").read_text("utf-8")
    assert tex.count(r"\toprule") == 1


def test_a_caption_says_whose_the_numbers_are_and_what_the_reading_is():
    for words in ["Koç (2016)", "independent", "Table 5", "was fitted", "ignores l"]:
        assert words in caption_of(ROOT, "table_5_main")
    assert "misses the paper" in caption_of(ROOT, "table_5")
    assert "departs" not in caption_of(ROOT, "table_5_main")
    assert "with clip=false, of constant" in captions.credit(["constant clip=false"])
    stored_name = Settings.checked("generated", reading="literal step=20").reading
    assert "with step=20.0, of literal, which takes" in captions.credit([stored_name])


@pytest.mark.parametrize(
    "change, words",
    [
        ({"runs": 4}, "4 runs instead of 30"),
        ({"max_evaluations": 2000}, "2,000 evaluations instead of 80,000"),
        ({"population": 10}, "10 individuals instead of 40"),
        ({"instances": ("cap71", "capa")}, "cap71/capa instead of"),
        ({"seed": 3}, "seed is 3"),
    ],
)
def test_a_caption_says_what_differs_from_the_protocol(change, words, tmp_path):
    article = Article(Settings(**change), tmp_path)
    article.table("mine", pd.DataFrame({"a": [1]}), "Mine.")
    assert all(words in article.files[f"data/tables/mine.{kind}"] for kind in ("md", "tex"))


def test_the_default_reading_is_shown_only_where_readings_are_defined_or_scored():
    blocks = report._arranged(manuscript.read(ROOT, Settings()))
    naming = [block for block in blocks if "reconstructed" in block.text.lower()]
    places = {block.facts["place"].split()[1] for block in naming}
    assert places == {"00_method,", "03_readings,"}
    assert "convergence" in {block.facts.get("figure") for block in blocks}
    assert "reconstructed" in pd.read_csv(ROOT / "data/tables/claims.csv")
    assert "reconstructed" in pd.read_csv(ROOT / "data/tables/ranking.csv", index_col=0).index


def test_another_reading_is_shown_once():
    assert Settings(reading="literal").shown_readings == ["constant", "literal"]
    assert Settings(reading="constant clip=false").shown_readings[2:] == ["constant clip=false"]


def test_the_literal_table_has_every_cell_in_the_papers_order():
    table = pd.read_csv(ROOT / "data/tables/literal.csv")
    cells = [(*cell, name) for cell in published.TABLES.values() for name in Settings().instances]
    assert list(table[["crunch", "l", "instance"]].itertuples(index=False, name=None)) == cells
