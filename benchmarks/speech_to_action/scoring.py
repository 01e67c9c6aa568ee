"""Whether Home Assistant did what was said, and how far a text is from what was said."""

import re
from enum import Enum, auto


class Verdict(Enum):
    RIGHT = auto()
    MISSED = auto()
    WRONG_ACTION = auto()


def is_understood(deed):
    return deed.intent is not None and deed.fault is None


def verdict(meant, done):
    """An order is judged by its service calls, and a question by its intent and its answer."""
    if done.calls != meant.calls:
        return Verdict.WRONG_ACTION if done.calls else Verdict.MISSED
    is_same_answer = (done.intent, done.reply.lower()) == (meant.intent, meant.reply.lower())
    return Verdict.RIGHT if meant.calls or is_same_answer else Verdict.MISSED


def characters(text):
    """Chinese characters and other words, whatever their case and punctuation."""
    return re.findall(r"[a-z0-9']+|[^\W_]", text.lower())


def edit_distance(said, heard):
    row = list(range(len(heard) + 1))
    for unit in said:
        above, row = row, [row[0] + 1]
        for at, other in enumerate(heard):
            row.append(min(row[-1] + 1, above[at + 1] + 1, above[at] + (unit != other)))
    return row[-1]
