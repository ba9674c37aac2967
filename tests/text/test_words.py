import pytest

from wearbook._text.words import Units, number, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [(12345.6, "12\xa0300"), (0.012345, "0.0123"), (999.6, "1000"), (-2e-9, "−2e-09"), (1.5, "1.5"), (0, "0")],
)
def test_three_significant_figures(value, text):
    assert number(value) == text


def test_only_certainty_is_a_hundred_per_cent():
    assert (percent(0.99996), percent(1)) == ("99.996%", "100%")


@pytest.mark.parametrize(("unit", "label"), [("days", "EUR per day"), ("s", "EUR per s"), ("ms", "EUR per ms")])
def test_a_rate_is_per_one_unit(unit, label):
    assert Units(unit, "EUR").rate_label == label


def test_a_unit_that_is_itself_a_number_of_units():
    assert Units("thousand cycles").time(1000) == "1 million cycles"
    assert Units("thousand cycles").time(31.9) == "31.9 thousand cycles"
    assert Units("1000 h").time(5) == "5 × 1000 h"
