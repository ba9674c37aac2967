"""Sentences without their study keys."""

import pytest

from wearbook.reporting._plain import without_keys

KEYS = ["horizon", "failure_cost", "observed_until", "policy", "beta"]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("`failure_cost` is low: check it.", "Failure cost is low: check it."),
        ("It is rough. Give `horizon` to see more. Then look.", "It is rough. Then look."),
        ("It is rough: set `horizon` to more.", "It is rough."),
        ("Then `policy: minimal_repair` and `beta` count.", "Then policy “minimal repair” and exponent β count."),
        ("Column 'failure_cost' is odd. Choose with columns: {time: X}.", "Column 'failure_cost' is odd."),
        ("The paper's observed_until is the log's end.", "The paper's observed until is the log's end."),
    ],
)
def test_keys_are_put_in_words_and_advice_on_them_is_left_out(text, plain):
    assert without_keys(text, KEYS) == plain
