"""What Home Assistant's own sentences tell about a language's words, with no list of ours."""

import re
from collections.abc import Iterable, Iterator

from ..grammar.lexicon import Lexicon
from ..languages.language import Language
from ..names.tokens import fold, split_tokens
from ..risk import asks_only
from ..threads import paced
from .distance import is_spelled, letters_of

SHORT = 3
"""A word of up to this many letters is one edit from many others."""
_OPPOSITES = [
    ("HassTurnOn", "HassTurnOff"),
    ("HassStartTimer", "HassCancelTimer"),
    ("HassIncreaseTimer", "HassDecreaseTimer"),
]
SMALL_TALK = ("HassNevermind", "HassRespond")
# Nearly every language has borrowed these, and Home Assistant has no sentence for an alarm.
_BORROWED = ("alarm", "allarm", "garag", "siren")


class Words:
    """Each word is known by its letters, with no accents."""

    def __init__(self, lexicon: Lexicon, language: Language) -> None:
        self._language = language
        self.forms: dict[str, list[str]] = {}
        """How the sentences write each of their words."""
        self._sentences: dict[str, int] = {}
        self.by_sound: dict[str, set[str]] = {}
        for word in paced(sorted(lexicon.sentences)):
            for form in self._forms([word]):
                key = self._key(form)
                if form not in self.forms.setdefault(key, []):
                    self.forms[key].append(form)
                self._sentences[key] = self._sentences.get(key, 0) | lexicon.sentences[word]
                for sound in language.writing.sounds_of(key):
                    self.by_sound.setdefault(sound, set()).add(key)
        self.spelled = [it for it in self.forms if is_spelled(it)]
        self.short = [it for it in self.spelled if len(it) <= SHORT]
        used = {intent: self._keys(words) for intent, words in paced(lexicon.by_intent.items())}

        def shared(*intents: str) -> set[str]:
            return set.intersection(*(used.get(it, set()) for it in intents))

        asked = set().union(*(words for intent, words in used.items() if asks_only(intent)))
        self.switching = shared(*_OPPOSITES[0])
        """The words that turning on and off have in common."""
        self.nouns = asked & set().union(*(shared(*pair) for pair in _OPPOSITES))
        """Those that opposite orders and a question all have, and so are no verbs."""
        self.small = {
            word
            for word in self.switching & self.nouns & {*self.short}
            if 3 * sum(word in it for it in used.values()) >= len(used)
        }
        """Articles and prepositions: the short words that all sorts of sentences have."""
        self.order_endings = language.nearest.order_endings
        self.values = self._keys(lexicon.values) - self.small
        timed = {it: sorted(lexicon.units(it)) for it in ("hours", "minutes", "seconds")}
        self.units = {key: slot for slot, words in timed.items() for key in self._keys(words)}
        """The slot of each word for a timer's hours, minutes or seconds."""
        self.unit_for = {
            slot: max(words, key=lambda it: (it.isalpha(), lexicon.sentences[it].bit_count(), it))
            for slot, words in timed.items()
            if words
        }
        numbers = (it for it in self.forms if any(t.is_number for t in split_tokens(it, language)))
        self.amounts = (self._keys(lexicon.amounts) - self.nouns | {*numbers}) - {*self.units}
        self.small -= self.amounts
        self.in_commands = set().union(*(it for key, it in used.items() if key not in SMALL_TALK))
        replies = {it.text for it in split_tokens(lexicon.replies, language)}
        self.others = (self._keys(replies) - self.forms.keys()) | self._keys(
            word for phrase in language.endings.refusing for word in phrase.split()
        )
        """Real words that no sentence has, with the negations among them."""
        self._ways_in = self._keys(lexicon.ways_in) - used.get("HassLightSet", set()) - self.small

    def sentences_with(self, word: str) -> int:
        """The sentences that have a word, as the bits that the walker takes."""
        return self._sentences.get(word) or self._sentences.get(self._key(word), 0)

    def is_guarded(self, text: str) -> bool:
        """Whether a name may speak of a door or an alarm. With no words for them, any may."""
        letters = self._key(text)
        return not self._ways_in or any(it in letters for it in (*self._ways_in, *_BORROWED))

    def _forms(self, words: Iterable[str]) -> Iterator[str]:
        """Each word, and the parts of one such as "l'heure" or "est-il"."""
        parts = r"[^-']+'?" if self._language.writing.joins_words else "[^-]+"
        for word in words:
            yield from (it for it in (word, *re.findall(parts, word)) if self._key(it))

    def _key(self, word: str) -> str:
        return letters_of(fold(word, self._language))

    def _keys(self, words: Iterable[str]) -> set[str]:
        return {*map(self._key, self._forms(words))}
