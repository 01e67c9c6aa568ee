"""Changes that touch no word: width, signs and script."""

import re
from itertools import pairwise

from ..names.tokens import narrow
from ..names.transcript import Transcript

_WIDE = re.compile("[０-９Ａ-Ｚａ-ｚ％]|(?<=[0-9０-９])[．：](?=[0-9０-９])")


def tidy(transcript: Transcript, keeps_script: bool) -> str:
    """The text in the usual width and the home's script. Names that it spells stay as they are."""
    writing, tokens = transcript.language.writing, transcript.tokens
    text = transcript.text
    if not keeps_script and not writing.is_in_script(text):
        text = writing.to_script(text)
    characters = list(_WIDE.sub(lambda wide: narrow(wide[0]), text))
    # A sign after a number becomes the word that the sentences have for it, if they have one.
    for number, sign in pairwise(tokens):
        if number.is_number and sign.text[0] in "℃°" and sign.key.isalpha():
            characters[number.end : sign.end] = [""] * (sign.end - number.end - 1) + [sign.key]
    if "".join(characters) != transcript.text:
        for start, end in transcript.written_names:
            characters[start:end] = transcript.text[start:end]
    return "".join(characters)
