import pytest

from snowlib.scorecard import score


def test_a_known_difference_is_no_licence():
    verdicts = [score({"Table 2, NSS extrapolated": {7: v}}).passed for v in (208.61618, 208.6163)]
    assert verdicts == [True, False]


def test_an_order_of_magnitude_is_shown_and_counted_as_one():
    card = score({"Section 3, order of NSS differences": {"least": 4.9e-6, "most": 3.3e-4}})
    assert [s[3:] for s in card.scores] == [("4.9e-06", "same order"), ("3.3e-04", "DIFFERS")]
    assert "0 agree" in card.totals()


def test_require_fails_on_too_few_values_or_a_wrong_one():
    score({"Table 1, NSS points": [1, 13]}).require(2)
    for ours in ({}, {"Table 1, NSS points": [1]}, {"Table 1, NSS points": [1, 14]}):
        with pytest.raises(AssertionError, match="expected 2 values"):
            score(ours).require(2)
    assert repr(score({})) == "No published value was compared"
