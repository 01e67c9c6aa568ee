"""Makes one sentence again of the pieces that a look cut it into.

A vendor that is made to settle its words ends them with a full stop, starts the next with a
capital, and never revises either. The person may only have paused.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..text.joining import join_sentences
from .events import Event, Final, Partial, Sentence, Settled, Word

_SENTENCE_MARKS = ".?!…。？！؟।"
_BREAK_MARKS = _SENTENCE_MARKS + ",，、-–— "
_CAPITALISED = re.compile(r"[¿¡]?[^\W\d_]{2,}")
_TOUCH_MS = 120
"""Both pieces of a word that was cut lie this close to the cut."""


class Stitcher:
    """Numbers one stream's sentences, and gives their events."""

    def __init__(self, names: Sequence[str], translates: bool = False) -> None:
        self._names = names
        self._translates = translates
        self._number = 0
        self._is_open = False
        self._last: Sentence | None = None
        self._last_translation = ""
        self._cut_ms: int | None = None
        """Where a request closed the last sentence, if the vendor did not close it itself."""

    def partial(self, text: str, translation: str = "") -> Iterator[Event]:
        if not (text or translation):
            yield from self._withdraw()
            return
        self._is_open = True
        yield Partial(text, self._number)
        if self._translates:
            yield Partial(translation, self._number, is_translation=True)

    def final(
        self,
        sentence: Sentence,
        cut_ms: int | None = None,
        translation: str = "",
        starts_mid_word: bool = False,
    ) -> Iterator[Event]:
        """Close the open sentence. `cut_ms` is where the request was made that this answers."""
        if any(map(str.isalnum, sentence.text)):
            last = self._last
            if last and self._goes_on(last, sentence) and (translation or not self._translates):
                sentence = self._stitched(last, sentence, starts_mid_word)
                translation = translation and _joined(self._last_translation, translation)
            else:
                sentence = replace(sentence, number=self._number)
                self._number += 1
                self._is_open = False
            self._last, self._last_translation, self._cut_ms = sentence, translation, cut_ms
            yield Final(sentence)
            if self._translates:
                yield Final(Sentence(translation, number=sentence.number), is_translation=True)
        yield from self._withdraw()
        if cut_ms is not None:
            yield Settled(cut_ms)

    def _withdraw(self) -> Iterator[Event]:
        """Close the open sentence with no words: it had none, or they went to the one before."""
        if self._is_open:
            self._is_open = False
            yield Final(Sentence("", number=self._number))
            if self._translates:
                yield Final(Sentence("", number=self._number), is_translation=True)
            self._number += 1

    def _goes_on(self, last: Sentence, sentence: Sentence) -> bool:
        speakers = {word.speaker for word in (*last.words[-1:], *sentence.words[:1])}
        return self._cut_ms is not None and len(speakers - {None}) <= 1

    def _stitched(self, first: Sentence, second: Sentence, starts_mid_word: bool) -> Sentence:
        text, words = _joined(first.text, second.text), [*first.words, *second.words]
        if first.words and second.words:
            at = len(first.words)
            left = replace(words[at - 1], text=_without_end(words[at - 1].text))
            right = replace(words[at], text=_without_capital(words[at].text))
            words[at - 1 : at + 1] = left, right
            if self._touch_cut(left, right) and (starts_mid_word or self._is_name(left, right)):
                text = _without_end(first.text) + _without_capital(second.text)
                whole = replace(left, text=left.text + right.text, end_ms=right.end_ms)
                words[at - 1 : at + 1] = [whole]
        return replace(first, text=text, end_ms=second.end_ms, words=tuple(words))

    def _touch_cut(self, left: Word, right: Word) -> bool:
        if left.end_ms is None or right.start_ms is None or self._cut_ms is None:
            return False
        return max(self._cut_ms, right.start_ms) - left.end_ms <= _TOUCH_MS

    def _is_name(self, left: Word, right: Word) -> bool:
        """Times cannot tell a cut word from two words that run together, but a name can."""
        whole = (left.text + _without_end(right.text)).casefold()
        return any(whole in name.casefold().split() for name in self._names)


def ends_sentence(text: str) -> bool:
    return text.endswith(tuple(_SENTENCE_MARKS))


def _joined(first: str, second: str) -> str:
    return join_sentences([_without_end(first), _without_capital(second)])


def _without_end(text: str) -> str:
    return text.rstrip(_BREAK_MARKS)


def _without_capital(text: str) -> str:
    """A single letter stays as it is, and so does a word with more capitals, such as TV."""
    if (word := _CAPITALISED.match(text)) and word[0].istitle():
        return word[0].lower() + text[word.end() :]
    return text
