"""A vendor on the audio's clock, for the end-of-turn study. It knows each word's true times."""

from dataclasses import dataclass

from tests.fakes.speech import Word as SpokenWord
from wyoming_cloudasr.providers.assembler import Assembler
from wyoming_cloudasr.providers.events import Final, Partial, Sentence, Word

_START_MS, _SILENCE_MS, _END_EXCESS_MS, _MAY_LACK_MS, _PARTIAL_MS = 300, 500, 150, 40, 700


@dataclass(frozen=True)
class Kind:
    name: str
    closes_sentences: bool = False
    has_partials: bool = False
    has_times: bool = False
    is_per_call: bool = False
    finish_ms: tuple = (280, 320)
    """The least and the most that a final takes after the task is finished."""


KINDS = (
    Kind("Streaming", closes_sentences=True, has_partials=True, has_times=True),
    Kind("No partials", finish_ms=(300, 900)),
    Kind("By the call", has_partials=True, is_per_call=True, finish_ms=(200, 400)),
)


class Task:
    """One task, which gets the audio from its start. A word that is cut short is lost."""

    def __init__(self, kind, words, started_ms, random):
        self.finished_ms = self.complete_ms = None
        self._kind = kind
        self._words: list[SpokenWord] = sorted(words, key=lambda word: word.begin)
        self._ready_ms = started_ms + _START_MS
        self._finish_lag = int(random.integers(*kind.finish_ms))
        self._closing_lag = int(random.choice([730, 1050, 1410]))
        self._known = None, None

    def finish(self, now_ms):
        if self.finished_ms is None:
            self.finished_ms = now_ms
            self.complete_ms = max(now_ms, self._ready_ms) + self._finish_lag

    def is_complete(self, now_ms):
        return self.complete_ms is not None and now_ms >= self.complete_ms

    def heard(self, now_ms):
        sent_ms = self.finished_ms or now_ms
        words = [word for word in self._words if word.end <= sent_ms + _MAY_LACK_MS]
        closed = len(words) if self.is_complete(now_ms) else self._closed(words, now_ms)
        shown = closed
        if self._kind.has_partials and now_ms >= self._ready_ms and closed < len(words):
            # A partial lacks its last word.
            told_ms = now_ms - now_ms % _PARTIAL_MS
            shown = max(closed, sum(word.end <= told_ms for word in words) - 1)
        if self._known[0] != (closed, shown):
            self._known = (closed, shown), self._assembled(words[:closed], words[closed:shown])
        return self._known[1]

    def _closed(self, words, now_ms):
        if not self._kind.closes_sentences or now_ms < self._ready_ms:
            return 0
        begins = [word.begin for word in self._words[1:]] + [10**9]
        ends = (
            count
            for count, (word, begin) in enumerate(zip(words, begins, strict=False), 1)
            if begin - word.end >= _SILENCE_MS and now_ms >= word.end + self._closing_lag
        )
        return max(ends, default=0)

    def _assembled(self, closed, still_open):
        heard = Assembler()
        if closed:
            sentence = Sentence(_text(closed))
            if self._kind.has_times:
                end = closed[-1].end + _END_EXCESS_MS
                words = [Word(word.text, word.begin, word.end) for word in closed[:-1]]
                words.append(Word(closed[-1].text, closed[-1].begin, end))
                sentence = Sentence(sentence.text, closed[0].begin, end, tuple(words))
            heard.add(Final(sentence))
        if still_open:
            heard.add(Partial(_text(still_open)))
        return heard


def _text(words):
    return "".join(word.text for word in words).strip()
