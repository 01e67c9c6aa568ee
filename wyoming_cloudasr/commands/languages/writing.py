"""How a language is written and how it sounds: the part of it that word lists cannot say."""

from collections.abc import Sequence

LETTER = (
    r"(?:[^\W\d_²³¹¼-¾\u0e00-\u109f\u1100-\u11ff\u2000-\U0010ffff]"
    r"|[\u0300-\u036f\u064b-\u065f\u0900-\u0963\u0981-\u0dff])"
)
"""A pattern for a letter or a vowel sign of a script that has spaces between its words."""


class Writing:
    """An alphabet with spaces and digits. A language's own `writing.py` changes what differs."""

    separator = " "
    number_words = "(?!)"
    """A pattern for a number that is written in words."""
    joins_words = False
    """Whether a name may be joined to other words: "l'entrée", "Küchenlicht"."""
    needs_digits = False
    """Whether Home Assistant's replies fail on a number in words."""

    def __init__(self, tag: str) -> None:
        self.tag = tag

    def fold(self, text: str) -> str:
        """`text` in one case and script. Its length stays the same, which str.lower()'s may not."""
        return "".join(character.lower()[0] for character in text)

    def read_number(self, words: str) -> str | None:
        """The digits for a match of `number_words`, or None if it is not one number."""
        return None

    def is_in_script(self, text: str) -> bool:
        return True

    def to_script(self, text: str) -> str:
        """`text` in the script of this tag. Its length stays the same."""
        return text

    def sounds_of(self, key: str) -> Sequence[str]:
        """A token's sounds. Tokens that share one may be misheard as each other."""
        return ()

    def sound_distance(self, heard: str, meant: str) -> int:
        """For two tokens that share a sound: 0 if they sound the same, and more if less so."""
        return 0
