"""What the vendors share that settle their words on request, and work at about real time."""

import copy
import time
from dataclasses import replace

from .speech import PER_MS
from .web import WebSession

MARKS = (".", "?", "!", "。", "？", "！")
# A word of which less than this lay before a request is not harmed by it.
_HARMLESS_MS = 100


class SettlingSession(WebSession):
    """A forced final ends in a full stop, the next word has a capital, and a cut word is spoilt."""

    work_speed = 1
    punctuates = True

    def begin(self, *args, **details):
        self.opened_at = time.monotonic()
        self.final_ms = 0
        self._worked_at = 0
        self._cut_ms = self._said_until_ms = 0
        self._needs_capital = False
        self._speakers = []
        super().begin(*args, **details)

    @property
    def backlog(self):
        """Seconds until it has worked through the audio that it holds."""
        return max(self._worked_at - time.monotonic(), 0)

    def hear(self, data):
        if self.vendor.timing.is_real_time:
            takes = len(data) / (2000 * PER_MS) / self.work_speed
            self._worked_at = max(time.monotonic(), self._worked_at + takes)
            self.send(None, self.backlog)
        super().hear(data)

    def finish(self):
        self.send(None, self.backlog + self.vendor.timing.finalise)
        super().finish()

    def settle(self):
        """Take a request to settle. Return whether there were any words to close."""
        self.vendor.note(self.task.settled_at, round(self.heard_ms))
        self._take(copy.deepcopy(self._ear).flush())
        if self.deaf or self.strikes("finish", self.closed):
            return False
        self._cut_ms = self.heard_ms
        self.send(None, self.backlog + self.vendor.timing.settle)
        if not self._words:
            return False
        last = self._words[-1]
        if self.punctuates and not last.text.endswith(MARKS):
            mark = "." if last.text.isascii() else "。"
            self._words[-1] = replace(last, text=last.text.rstrip(",，") + mark)
        self._needs_capital = self.punctuates
        self._close_sentence(0, by_finish=True)
        return True

    def label(self, word):
        """Speakers are numbered from 0, as they first speak."""
        if word.speaker not in self._speakers:
            self._speakers.append(word.speaker)
        return self._speakers.index(word.speaker)

    def _take(self, words):
        fresh = []
        for word in words:
            if word.begin + word.end < 2 * self._said_until_ms and word.begin < self._cut_ms:
                continue  # The listener's copy has already given it.
            if word.begin + _HARMLESS_MS < self._cut_ms < word.end:
                word = _rest_of(word, self._cut_ms)
            if self._needs_capital:
                self._needs_capital, bare = False, word.text.lstrip()
                word = replace(word, text=word.text.removesuffix(bare) + bare[0].upper() + bare[1:])
            self._said_until_ms = word.end
            fresh.append(word)
        super()._take(fresh)


def _rest_of(word, cut_ms):
    bare = word.text.lstrip()
    lost = int(len(bare) * (cut_ms - word.begin) / (word.end - word.begin))
    return replace(word, text=word.text.removesuffix(bare) + bare[lost:], begin=round(cut_ms))
