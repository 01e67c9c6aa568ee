"""Turns partials and finals into a transcript."""

from dataclasses import replace

from ..text.joining import join_sentences
from ..text.languages import guess_code
from .events import Final, Partial, Sentence


class Track:
    """The sentences in one language: the closed ones, and at most one that is open."""

    def __init__(self) -> None:
        self.open: Partial | None = None
        self._closed: dict[object, Sentence] = {}

    def add(self, event: Partial | Final) -> bool:
        """False if it tells nothing new."""
        if isinstance(event, Partial):
            if event == self.open or self._is_late(event):
                return False
            self.open = event
            return True
        sentence = event.sentence
        key = (sentence.start_ms, sentence.text) if sentence.number is None else sentence.number
        known = self._closed.get(key)
        if known and (known == sentence or not sentence.text):
            return False
        self._closed[key] = sentence
        if not known and not self._is_before_open(sentence):
            self.open = None
        return True

    def _is_late(self, partial: Partial) -> bool:
        """A partial that its own final overtook would be heard as the sentence said twice."""
        if partial.number is not None:
            return partial.number in self._closed
        last = next(reversed(self._closed.values()), None)
        if last is None or partial.start_ms is None:
            return False
        return partial.start_ms == last.start_ms and last.text.startswith(partial.text)

    def _is_before_open(self, sentence: Sentence) -> bool:
        if self.open is None or self.open.number is None or sentence.number is None:
            return False
        return sentence.number < self.open.number

    def close(self) -> None:
        """No final will come, so the last partial stands."""
        if self.open:
            self._closed[object()] = Sentence(self.open.text)
        self.open = None

    @property
    def sentences(self) -> list[Sentence]:
        spoken = [sentence for sentence in self._closed.values() if sentence.text.strip()]
        return sorted(spoken, key=lambda s: (s.number is None, s.number or 0))

    @property
    def text(self) -> str:
        texts = [sentence.text for sentence in self.sentences]
        return join_sentences([*texts, self.open.text] if self.open else texts)


class Assembler:
    def __init__(self, translate_to: str | None = None) -> None:
        self.translate_to = translate_to
        self.may_speak_target = True
        """False when the spoken language is known, since script alone cannot tell yue from zh."""
        self.spoken = Track()
        self.translated = Track()

    def add(self, event: Partial | Final) -> bool:
        return (self.translated if event.is_translation else self.spoken).add(event)

    def close(self) -> bool:
        """True if the answer's last words were only ever a partial."""
        answer = self.translated if self.translate_to else self.spoken
        was_open = bool(answer.open and answer.open.text.strip())
        self.spoken.close()
        self.translated.close()
        return was_open

    @property
    def text(self) -> str:
        """The answer so far, open sentence included."""
        if not self.translate_to:
            return self.spoken.text
        if self.has_open_sentence:
            return self.translated.text
        return join_sentences(sentence.text for sentence in self.answer_sentences)

    @property
    def answer_sentences(self) -> list[Sentence]:
        """The closed sentences in the answer's language."""
        if not self.translate_to:
            return self.spoken.sentences
        as_spoken = [s for s in self.untranslated if self._is_in_target(s)]
        if not as_spoken:
            return self.translations
        return sorted([*self.translations, *as_spoken], key=lambda s: s.start_ms or 0)

    @property
    def translations(self) -> list[Sentence]:
        """With the times of the spoken sentence, where they have none of their own."""
        spoken = {s.number: s for s in self.spoken.sentences if s.number is not None}
        return [
            replace(sentence, start_ms=source.start_ms, end_ms=source.end_ms)
            if sentence.end_ms is None and (source := spoken.get(sentence.number or 0))
            else sentence
            for sentence in self.translated.sentences
        ]

    @property
    def has_open_sentence(self) -> bool:
        return bool(self.spoken.open or (self.translate_to and self.translated.open))

    @property
    def is_settled(self) -> bool:
        """Some sentence is closed, none is open, and no translation is owed."""
        return bool(self._timeline()) and not self.has_open_sentence and not self.untranslated

    @property
    def lacks_translation(self) -> bool:
        """Speech that is already in the target language needs none."""
        return not all(map(self._is_in_target, self.untranslated))

    def _is_in_target(self, sentence: Sentence) -> bool:
        return self.may_speak_target and guess_code(sentence.text) == self.translate_to

    @property
    def end_ms(self) -> int | None:
        """Where the last closed sentence's words end. A sentence's own end may include silence."""
        if not (sentences := self._timeline()):
            return None
        last = sentences[-1]
        ends = [last.end_ms, last.words[-1].end_ms if last.words else None]
        return min((end for end in ends if end), default=None)

    def _timeline(self) -> list[Sentence]:
        return self.spoken.sentences or self.translated.sentences

    @property
    def untranslated(self) -> list[Sentence]:
        if not self.translate_to:
            return []
        spoken, translated = self.spoken.sentences, self.translated.sentences
        numbers = {sentence.number for sentence in translated}
        if None not in numbers and all(sentence.number is not None for sentence in spoken):
            # Tingwu numbers its translations apart from the sentences, so times count too.
            owed = [s for s in spoken if s.number not in numbers]
            owed = [s for s in owed if not any(_spans(t, s) for t in translated)]
        else:
            # With no numbers, one translation may span several clauses: go by time, then count.
            reach = max((sentence.end_ms or 0 for sentence in translated), default=0)
            owed = [s for s in spoken[len(translated) :] if not s.end_ms or s.end_ms > reach]
        return [sentence for sentence in owed if any(map(str.isalnum, sentence.text))]


def _spans(translation: Sentence, sentence: Sentence) -> bool:
    if translation.start_ms is None or sentence.start_ms is None or sentence.end_ms is None:
        return False
    middle = (sentence.start_ms + sentence.end_ms) / 2
    return translation.start_ms < middle < (translation.end_ms or 0)
