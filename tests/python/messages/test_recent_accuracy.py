"""What the latest outcomes take from an answer."""

import pytest

from spat.messages.recent_accuracy import RecentAccuracy
from spat.spat_reader import Answer


def after(ends_ds, *, pause_ds=10, is_doubtful=False):
    """The answer that follows greens which were each told once to end at 100, from 50 to 150."""
    record = RecentAccuracy()
    for number, end_ds in enumerate([*ends_ds, None], 1):
        began = 1000 * number
        answer = Answer("green", began, likely_ds=100, min_ds=50, max_ds=150, confidence=0.8)
        record.adjust({2: answer}, began)
        if end_ds:
            record.adjust({2: Answer("green", began)}, began + end_ds - pause_ds)
            yellow = Answer("yellow", began + end_ds, is_doubtful=is_doubtful)
            record.adjust({2: yellow}, began + end_ds)
    return answer.min_ds, answer.max_ds, pytest.approx(answer.confidence)


def test_answers_that_came_true_are_left_alone():
    assert after([80, 120] * 5) == (50, 150, 0.8)


def test_confidence_falls_to_what_was_earned_and_comes_back():
    # One miss leaves 2 / 2.8, which is over 0.7. Five leave 2 / 6.
    assert after([121]) == (50, 150, 0.8)
    assert after([121] * 5) == (50, 150, 0.8 / 3)
    assert after([121] * 5 + [100] * 10) == (50, 150, 0.8)


@pytest.mark.parametrize(
    ("ends_ds", "bounds"),
    [
        ([29, 171, 30, 170], (50, 150)),
        ([29, 171, 29] + [100] * 27, (None, None)),
        ([29, 171, 29] + [100] * 28, (50, 150)),
    ],
)
def test_three_broken_bounds_in_thirty_withhold_the_next(ends_ds, bounds):
    assert after(ends_ds)[:2] == bounds


@pytest.mark.parametrize("how", [{"pause_ds": 31}, {"pause_ds": -600}, {"is_doubtful": True}])
def test_an_end_that_was_not_followed_or_came_in_a_mode_does_not_count(how):
    assert after([200] * 5, **how) == (50, 150, 0.8)
