"""The pairing code: the server's certificate fingerprint and its token."""

import base64
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Self

_FORMAT = 1


class InvalidCodeError(ValueError):
    """The text is not a pairing code."""

    key = "invalid_code"


@dataclass(frozen=True)
class Pairing:
    fingerprint: bytes
    token: str = field(repr=False)

    @classmethod
    def parse(cls, code: str) -> Self:
        # A Chinese input method types full-width letters, and chat apps add invisible ones.
        letters = re.sub(r"[\s\u200b\ufeff-]", "", unicodedata.normalize("NFKC", code)).upper()
        if not re.fullmatch("[A-Z2-7]{80}", letters):
            raise InvalidCodeError
        content = base64.b32decode(letters)
        if content[0] != _FORMAT:
            raise InvalidCodeError
        return cls(content[1:33], content[33:].hex())
