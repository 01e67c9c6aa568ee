from random import Random

import pytest

from wyoming_cloudasr.audio.voice import Hearing
from wyoming_cloudasr.recognition.turn.allowance import LookAllowance

USUAL = 5.25
"""What Home Assistant sends for 4 s of speech."""


def bills(hesitations, least_billed=0):
    allowance = LookAllowance()
    for hesitates in hesitations:
        replayed = 0
        if hesitates and allowance.covers(Hearing(now_ms=2300), 0, True):
            replayed = max(2.3, least_billed)
        sent = 4.3 if allowance.covers(Hearing(now_ms=4300), replayed, True) else 5.2
        allowance.settle(USUAL, sent, max(sent, least_billed), replayed)
        yield max(sent, least_billed) + replayed


@pytest.mark.parametrize("share", [0.2, 0.6, 1])
def test_any_twenty_turns_stay_within_a_tenth(share):
    random = Random(0)
    billed = list(bills([False] * 50 + [random.random() < share for _ in range(300)]))
    assert max(billed) > USUAL
    assert max(sum(billed[at : at + 20]) for at in range(len(billed))) <= 20 * USUAL * 1.1


def test_a_vendors_least_billed_length_counts_against_the_looks():
    assert 1.03 < sum(bills([True] * 200, least_billed=10)) / (200 * 10) <= 1.1


def test_one_costly_turn_does_not_slow_the_commands_after_twenty_more():
    allowance = LookAllowance()
    allowance.settle(15, 15, 15, 15)
    assert not allowance.covers(Hearing(now_ms=3000), 0, True)
    for _ in range(19):
        allowance.settle(USUAL, 5.2, 5.2, 0)
    assert allowance.covers(Hearing(now_ms=3000), 0, True)
