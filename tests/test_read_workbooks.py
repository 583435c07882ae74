"""Which sheet is read, what a formula counts for, and cells that need no guessing."""

from datetime import datetime

import pytest
from test_read_tables import (
    EXPECTED,
    FIXED_COSTS,
    INPUTS,
    OTHER,
    ROWS,
    SERVICE_COSTS,
    as_workbook,
    content,
    edited,
    turned,
    with_column,
)

import bbbc
from bbbc.formats.detect import parse
from bbbc.formats.text import InputNote

pytestmark = pytest.mark.filterwarnings("ignore::bbbc.formats.text.InputNote")

DAY = datetime(2024, 5, 6)
RATES = [["Mode", "Rate", "Toll"], ["Truck", 1, 2], ["Van", 3, 4]]
UNSAVED = rb"<v ?/>|<v></v>"


def spoiled(cell, kept=2):
    """The table with this cell in place of the costs, after the first `kept` columns."""
    return [ROWS[0], *([*row[:kept], *[cell] * (5 - kept)] for row in ROWS[1:])]


def with_results(data, *results):
    """Save a result with each formula in turn; None saves nothing."""
    values = (b"" if result is None else f"<v>{result}</v>".encode() for result in results)
    return edited(data, UNSAVED, lambda _: next(values))


def calculated(data):
    """As a spreadsheet program saves it, with no request to calculate."""
    return edited(data, rb' fullCalcOnLoad="1"', b"")


@pytest.mark.parametrize("turn", [list, turned])
@pytest.mark.parametrize("kept", [1, 2])
@pytest.mark.parametrize(
    "cell, cause, later",
    [
        ("=B9*40", "formula with no saved result", [ROWS, RATES]),
        ("#REF!", "formula's error", [ROWS, RATES]),
        (datetime(1900, 1, 10), "formatted as a date", [ROWS, RATES]),
        (DAY, "formatted as a date", [ROWS, turned(ROWS), RATES]),
        ("12 km", "not a finite number", [ROWS, turned(ROWS), RATES]),
        ("n/a", "not a finite number", [ROWS, turned(ROWS)]),
        ("ask", "", [ROWS, turned(ROWS)]),
        ("", "", [ROWS, turned(ROWS)]),
    ],
)
def test_a_bad_table_is_not_passed_over_for_a_clean_sheet(cell, cause, later, kept, turn, recwarn):
    for clean in later:
        with pytest.raises(ValueError, match=f"^f: sheet 'page 1', line .*{cause}"):
            parse(as_workbook([["About"]], turn(spoiled(cell, kept)), clean), "f")
    assert not recwarn


def test_fixed_costs_on_a_sheet_of_their_own_are_not_passed_over():
    with pytest.raises(ValueError, match="sheet 'page 0', .* the service costs are missing"):
        parse(as_workbook(FIXED_COSTS, SERVICE_COSTS), "f")


@pytest.mark.parametrize("turn_first", [list, turned])
@pytest.mark.parametrize("turn_later", [list, turned])
@pytest.mark.parametrize("later", [FIXED_COSTS, ROWS, spoiled("=B9*40"), spoiled("=B9*40", kept=1)])
def test_a_customer_is_not_taken_for_fixed_costs_on_a_later_sheet(
    later, turn_first, turn_later, recwarn
):
    data = as_workbook(turn_first(SERVICE_COSTS), [["About"]], [["Costs"], *turn_later(later)])
    with pytest.raises(ValueError, match="sheet 'page 0', .* sheet 'page 2' has fixed costs"):
        parse(data, "f")
    assert not recwarn


@pytest.mark.parametrize(
    "later",
    [
        [],
        OTHER,
        FIXED_COSTS,
        [["Site", "Fixed cost"], ["N", 400.5], ["S", 0], ["W", 0], ["Total", 400.5]],
        [["Open", "N", "S"], ["Fixed cost", 700.5]],
        [ROWS[0], *([row[0], 999, *row[2:]] for row in ROWS[1:])],
    ],
)
def test_results_and_scenarios_leave_an_unnamed_fixed_cost_alone(later):
    rented = [["site", "Rent", *"abc"], *ROWS[1:]]
    assert content(parse(as_workbook(rented, later), "f")) == EXPECTED


@pytest.mark.parametrize(
    "cover",
    [
        [["Version", "Date", "By"], [1, DAY, "Ada"], [2, DAY, "Lee"]],
        [["Phase", "From", "To"], ["Survey", DAY, DAY], ["Build", DAY, DAY]],
        [["Column", "Meaning", "Unit"], *([name, "see below", "-"] for name in ROWS[0])],
        [["Item", "Value", "Unit"], ["Fixed cost", 100, "EUR"], ["Rate", 4, "-"]],
        [[1, '=HYPERLINK("#A1")'], [2, '=HYPERLINK("#A2")']],
        [["Total", "=SUM(A1)", "=SUM(A2)"]],
        [["Sites", *"NSW"], ["Customers", *"abc"]],
        with_column([row[:2] for row in ROWS], 2, "Region", "hills", "coast", "plain"),
        [ROWS[0]],
    ],
)
def test_a_cover_is_passed_over(cover):
    with pytest.warns(InputNote, match="sheet 'page 1' is read"):
        assert content(parse(as_workbook(cover, ROWS, RATES), "f")) == EXPECTED


@pytest.mark.parametrize(
    "results", [[None] * 9, [0] * 9, [5, *[0] * 8], [*[5] * 8, None], [5, 5, None] * 3]
)
def test_formulas_that_lack_results_are_named(results):
    data = with_results(as_workbook(spoiled("=B9*40"), ROWS), *results)
    with pytest.raises(ValueError, match="'page 0', .*'=B9.40' is a formula with no saved result"):
        parse(data, "f")


def test_formulas_are_named_whatever_stands_beside_them():
    addressed = with_column(spoiled("=B9*40", kept=1), 1, "Address", "Dock", "Quay", "Pier")
    addressed.insert(1, ["", "", *["EUR"] * 4])
    for rows in (addressed, with_column(ROWS, 5, "d", "=B9*40", "ask", "=B9*40")):
        with pytest.raises(ValueError, match="'=B9.40' is a formula with no saved result"):
            parse(as_workbook(rows), "f")


def test_a_row_of_unsaved_formulas_does_not_vanish_among_saved_ones():
    data = as_workbook([*ROWS, ["E", 1, 2, 3, "=B9"], ["=B9"] * 5])
    with pytest.raises(ValueError, match="line 6, .* formula with no saved result"):
        parse(with_results(data, 5, *[None] * 5), "f")


def test_a_saved_zero_counts_and_is_noted_if_nothing_calculated_it(recwarn):
    data = as_workbook(spoiled("=B9*40"))
    sparse = calculated(with_results(data, 5, *[0] * 8))
    assert parse(sparse, "f").service_costs.sum() == 5 and not recwarn
    with pytest.warns(InputNote, match="0 saved with these formulas .*: C2$"):
        assert parse(with_results(data, 0, *[5] * 8), "f").service_costs.sum() == 40


def test_formulas_that_give_an_empty_text_are_empty_cells():
    data = with_results(
        as_workbook([*ROWS[:3], [*ROWS[3][:2], "=B9", 9, 0], ["=Z1"] * 5]), 8, *[""] * 5
    )
    data = edited(data, rb'(<c r="\w+")><f>Z1', rb'\1 t="str"><f>Z1')
    assert content(parse(data, "f")) == EXPECTED


def test_a_whole_number_is_named_without_a_point():
    assert bbbc.read(INPUTS / "numbered-columns.xlsx").facilities == ("101", "102", "103")


@pytest.mark.parametrize("mark", ",;|\t")
def test_no_character_splits_a_cell(mark):
    address = mark.join(["Dock", "1", "40", "Road"])
    rows = [["", address], *with_column(ROWS, 1, "Address", *[address] * 3)]
    assert content(parse(as_workbook(rows), "f")) == EXPECTED


def test_a_sheet_is_read_as_or_library_only_on_request():
    data = as_workbook([[2, 1], [0, 4], [0, 3], [1], [1.5, 2]])
    assert content(parse(data, "f", format="orlib"))[:2] == ([4, 3], [[1.5], [2]])
    with pytest.raises(ValueError, match="expected a header"):
        parse(data, "f")
