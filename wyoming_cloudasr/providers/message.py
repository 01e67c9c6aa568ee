"""Typed reading of a vendor's JSON, in which any field may be missing or null."""

import json
import re

from .errors import ProtocolError
from .events import Word

_LARGEST_NUMBER = 2**63


class Message:
    def __init__(self, content: object) -> None:
        self._content = content if isinstance(content, dict) else {}

    @classmethod
    def parse(cls, raw: str | bytes) -> "Message":
        try:
            content = json.loads(raw)
        except (ValueError, RecursionError):
            content = None
        if not isinstance(content, dict):
            # It may have been a sentence, so carrying on could give half a command.
            raise ProtocolError("The vendor sent something that is not a JSON object")
        return cls(content)

    @classmethod
    def of_body(cls, raw: bytes) -> "Message":
        """An HTTP body, which a gateway or proxy may have made plain text."""
        try:
            return cls.parse(raw)
        except ProtocolError:
            return cls({"message": raw.decode(errors="replace").strip()})

    def __bool__(self) -> bool:
        return bool(self._content)

    def fields(self) -> list[str]:
        return list(self._content)

    def part(self, *path: str) -> "Message":
        message = self
        for key in path:
            message = Message(message._content.get(key))
        return message

    def parts(self, key: str) -> list["Message"]:
        return [Message(item) for item in self._list(key)]

    def texts(self, key: str) -> list[str]:
        return [item for item in self._list(key) if isinstance(item, str)]

    def text(self, key: str) -> str | None:
        value = self._content.get(key)
        # JSON can spell half a character, which nothing downstream could encode.
        return value.encode(errors="ignore").decode() if isinstance(value, str) else None

    def number(self, key: str, scale: int = 1) -> int | None:
        """Multiplied by `scale`, and rounded down."""
        value = self._content.get(key)
        if isinstance(value, str) and re.fullmatch(r"[0-9]{1,18}", value):
            return int(value) * scale
        if isinstance(value, int | float) and not isinstance(value, bool):
            return int(value * scale) if 0 <= value < _LARGEST_NUMBER else None
        return None

    def label(self, key: str) -> str | None:
        """An identifier, which may come as text or as a number."""
        number = self.number(key)
        return (self.text(key) or None) if number is None else str(number)

    def flag(self, key: str) -> bool:
        return self._content.get(key) in (True, "true")

    def words(self, key: str, text: str, start: str, end: str) -> tuple[Word, ...]:
        """The word list under `key`, given the vendor's names for a word's fields."""
        return tuple(
            Word(spelling, word.number(start), word.number(end))
            for word in self.parts(key)
            if (spelling := word.text(text))
        )

    def _list(self, key: str) -> list[object]:
        value = self._content.get(key)
        return value if isinstance(value, list) else []
