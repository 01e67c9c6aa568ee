"""Reading an upload's answer, without the text that a model makes up when it hears no words."""

import re
import unicodedata

from ...text.markup import ends_in_reasoning, strip_markup
from ..errors import ProtocolError
from ..events import Sentence
from ..message import Message

# Whisper learnt from subtitles, and writes their credits for noise. These match `_letters`.
_CREDITS = re.compile(r"amaraorg|明[镜鏡][与與][点點][点點]|yoyotelevisionseries")
_SIGN_OFF = re.compile(
    r"(?:thanks|thankyou(?:somuch)?)forwatching|[谢謝感][谢謝](?:大家)?(?:[观觀]|收)看"
    r"|ご視聴ありがとうございました|(?:中文)?字幕(?:by|由|[制製]作|志[愿願]者).{0,20}"
)
# A chat model may introduce the words, as in: The audio says: "Turn on the light."
_INTRODUCED = re.compile(
    r"""[^"“:：]{0,80}(?:audio|transcri|speech|音频|语音|录音|转[录写])[^"“:：]{0,60}[:：] ?"""
    r"""["“'‘「](.*)["”'’」][.。]?""",
    re.IGNORECASE,
)


def sentences_of(answer: Message, length_ms: int, is_command: bool) -> list[Sentence]:
    """The spoken words alone."""
    written = answer.text("text") or ""
    if ends_in_reasoning(written):
        raise ProtocolError(
            "The model's reasoning was cut off before its transcript",
            "Turn off reasoning on the server, or raise its limit on tokens.",
        )
    text = strip_markup(written)
    # A recording may well quote someone, or end with "thanks for watching"; a command never does.
    if is_command and (introduced := _INTRODUCED.fullmatch(text)):
        text = introduced[1]
    if is_command and _SIGN_OFF.fullmatch(_letters(text)):
        return []
    segments = [_segment(part, length_ms) for part in answer.parts("segments")]
    if _letters("".join(segment.text for segment in segments)) != _letters(text):
        segments = [Sentence(text, 0, length_ms)]
    spoken = (s for s in segments if _letters(s.text) and not _CREDITS.search(_letters(s.text)))
    return [Sentence(s.text, s.start_ms, s.end_ms, number=n) for n, s in enumerate(spoken)]


def _segment(part: Message, length_ms: int) -> Sentence:
    # Whisper pads the audio to 30 seconds, and may give a time within the padding.
    start, end = (part.number(key, scale=1000) for key in ("start", "end"))
    text = strip_markup(part.text("text") or "")
    return Sentence(text, start and min(start, length_ms), end and min(end, length_ms))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))
