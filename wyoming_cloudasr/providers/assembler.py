"""Turns partials and finals into a transcript."""

from dataclasses import replace

from ..text.joining import join_sentences
from ..text.languages import guess_code
from .events import Final, Partial, Sentence
from .track import Track, key_of, place_of

_DISORDER_MS = 120_000
"""How far apart two sentences can lie and still arrive in the wrong order."""
_LEAST_PAUSE_MS = 200
"""A word that ends closer than this to a forced final may have been cut by it."""


class Assembler:
    """What one provider has heard so far: the speech and, if asked for, its translation."""

    def __init__(self, translate_to: str | None = None) -> None:
        self.translate_to = translate_to
        self.may_speak_target = True
        """False when the spoken language is known, since script alone cannot tell yue from zh."""
        self.spoken = Track()
        self.translated = Track()
        self.was_left_open = False
        """Whether the answer's last words were still only a partial when the task ended."""
        self.forced_at_ms: int | None = None
        """Where the vendor was made to close the last sentence, if it did not choose to."""
        self._unmatched: dict[object, Sentence] = {}
        """The spoken sentences that no translation matches by number or by time."""
        self._has_numbers = True
        self._translated_until_ms = 0

    def add(self, event: Partial | Final) -> bool:
        """Return False if it tells nothing new."""
        if not (self.translated if event.is_translation else self.spoken).add(event):
            return False
        if isinstance(event, Final) and event.sentence.text.strip():
            self.forced_at_ms = None
            if self.translate_to:
                self._has_numbers &= event.sentence.number is not None
                match = self._match_translation if event.is_translation else self._match_speech
                match(event.sentence)
        return True

    def close(self) -> None:
        self.was_left_open |= bool(self.answer_track.open and self.answer_track.open.text.strip())
        self._has_numbers &= not self.open_words
        self.spoken.close()
        self.translated.close()

    @property
    def answer_track(self) -> Track:
        return self.translated if self.translate_to else self.spoken

    @property
    def text(self) -> str:
        """The answer so far, open sentence included."""
        if not self.translate_to or self.has_open_sentence:
            return self.answer_track.text
        return join_sentences(sentence.text for sentence in self.answer_sentences)

    @property
    def answer_sentences(self) -> list[Sentence]:
        """The closed sentences in the answer's language."""
        if not self.translate_to:
            return self.spoken.sentences
        if not (as_spoken := self.spoken_in_target):
            return self.translations
        return sorted([*self.translations, *as_spoken], key=lambda s: s.start_ms or 0)

    @property
    def spoken_in_target(self) -> list[Sentence]:
        """The sentences that need no translation, and got none."""
        return list(filter(self._is_in_target, self.untranslated))

    @property
    def translations(self) -> list[Sentence]:
        return list(map(self.with_times, self.translated.sentences))

    def with_times(self, sentence: Sentence) -> Sentence:
        """A translation with no times of its own takes those of the spoken sentence."""
        if sentence.end_ms is None and (source := self.spoken.numbered(sentence.number or 0)):
            return replace(sentence, start_ms=source.start_ms, end_ms=source.end_ms)
        return sentence

    @property
    def has_open_sentence(self) -> bool:
        return bool(self.spoken.open or (self.translate_to and self.translated.open))

    @property
    def open_words(self) -> list[Partial]:
        partials = (self.spoken.open, self.translated.open)
        return [partial for partial in partials if partial and partial.text.strip()]

    @property
    def is_settled(self) -> bool:
        """Some sentence is closed, none is open or cut off, and no translation is owed."""
        is_unfinished = self.has_open_sentence or self._may_be_cut_off or self.owes_translation
        return bool(self._timeline) and not is_unfinished

    @property
    def end_ms(self) -> int | None:
        """Where the last closed sentence's words end. A sentence's own end may include silence."""
        if not self._timeline:
            return None
        last = self._timeline[-1]
        ends = [last.end_ms, last.words[-1].end_ms if last.words else None]
        return min((end for end in ends if end), default=None)

    @property
    def owes_translation(self) -> bool:
        return bool(self._unmatched if self._has_numbers else self.untranslated)

    @property
    def lacks_translation(self) -> bool:
        """Speech that is already in the target language needs none."""
        return not all(map(self._is_in_target, self.untranslated))

    @property
    def untranslated(self) -> list[Sentence]:
        if not self.translate_to:
            return []
        if self._has_numbers:
            return sorted(self._unmatched.values(), key=place_of)
        # With no numbers, one translation may span several clauses: go by count, then by time.
        return [
            sentence
            for sentence in self.spoken.sentences[len(self.translated.sentences) :]
            if not 0 < (sentence.end_ms or 0) <= self._translated_until_ms and _has_words(sentence)
        ]

    @property
    def _timeline(self) -> list[Sentence]:
        return self.spoken.sentences or self.translated.sentences

    @property
    def _may_be_cut_off(self) -> bool:
        cut_ms = self.forced_at_ms
        return cut_ms is not None and (self.end_ms or 0) > cut_ms - _LEAST_PAUSE_MS

    def _is_in_target(self, sentence: Sentence) -> bool:
        return self.may_speak_target and guess_code(sentence.text) == self.translate_to

    # A vendor may number its translations apart from the sentences, so times count too. Both
    # searches start at the newest sentence, and stop at the first that lies too early.

    def _match_speech(self, sentence: Sentence) -> None:
        if not _has_words(sentence) or self.translated.numbered(sentence.number):
            return
        if (middle := _middle_ms(sentence)) is not None:
            for translation in reversed(self.translated.sentences):
                if _spans(translation, middle):
                    return
                if (translation.end_ms or 0) <= middle:
                    break
        self._unmatched[key_of(sentence)] = sentence

    def _match_translation(self, translation: Sentence) -> None:
        self._translated_until_ms = max(self._translated_until_ms, translation.end_ms or 0)
        self._unmatched.pop(translation.number, None)
        matched = []
        for key, sentence in reversed(self._unmatched.items()):
            middle = _middle_ms(sentence)
            if middle is None or translation.start_ms is None:
                break
            if _spans(translation, middle):
                matched.append(key)
            elif middle < translation.start_ms - _DISORDER_MS:
                break
        for key in matched:
            del self._unmatched[key]


def _has_words(sentence: Sentence) -> bool:
    return any(map(str.isalnum, sentence.text))


def _middle_ms(sentence: Sentence) -> float | None:
    if sentence.start_ms is None or sentence.end_ms is None:
        return None
    return (sentence.start_ms + sentence.end_ms) / 2


def _spans(translation: Sentence, ms: float) -> bool:
    return translation.start_ms is not None and translation.start_ms < ms < (
        translation.end_ms or 0
    )
