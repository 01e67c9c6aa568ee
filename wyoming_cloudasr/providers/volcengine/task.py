"""One Doubao task: the settings, the audio, and results that repeat everything so far."""

import json
import math
from collections.abc import Iterator, Mapping

from ...audio.framing import Framer
from ...text.joining import join_sentences
from ..errors import ProtocolError
from ..events import Done, Event, Final, Partial, Ready, Sentence, Usage
from ..message import Message
from ..sockets.protocol import VendorProtocol
from .errors import EMPTY_AUDIO, error_of
from .frames import Kind, pack, unpack


class DoubaoTask(VendorProtocol):
    """The protocol of `bigmodel_async`, which replies only when its result has changed."""

    # The server ends a task that waits too long for a packet. The limit is not published.
    keepalive_seconds = 4

    def __init__(self, settings: Mapping[str, object]) -> None:
        self.framer = Framer(frame_ms=100)
        self._settings = settings
        self._closed: list[Sentence] = []
        self._open_number: int | None = None
        """The place of the latest sentence that was reported as open."""
        self._is_ready = False
        self._is_last = False
        self._log_id: str | None = None

    def start(self) -> bytes:
        return pack(Kind.SETTINGS, json.dumps(self._settings, ensure_ascii=False).encode())

    def audio_frames(self, pcm: bytes, is_last: bool) -> list[bytes]:
        return [pack(Kind.AUDIO, frame) for frame in self.framer.frames(pcm, is_last)]

    def finish(self) -> bytes:
        return pack(Kind.AUDIO, b"", is_last=True)

    def decode(self, raw: str | bytes) -> Message | None:
        """The frame's JSON. What its header says is kept for `receive`."""
        if isinstance(raw, str):
            raise ProtocolError("The vendor sent text in place of a frame")
        if (frame := unpack(raw)) is None:
            return None
        if frame.error_code not in (None, EMPTY_AUDIO):
            raise error_of(Message.of_body(frame.payload), frame.error_code, self._log_id)
        self._is_last = frame.is_last or frame.error_code == EMPTY_AUDIO
        has_result = frame.payload and frame.error_code is None
        return Message.parse(frame.payload) if has_result else Message({})

    def receive(self, message: Message) -> Iterator[Event]:
        # The document calls `result` a list, though the service sends an object.
        result = next(iter(message.parts("result")), message.part("result"))
        self._log_id = result.part("additions").text("log_id") or self._log_id
        if not self._is_ready:
            self._is_ready = True
            yield Ready()
        listed = result.parts("utterances")
        if utterances := [utterance for utterance in listed if not _is_placeholder(utterance)]:
            yield from self._sentences(utterances)
        elif (text := result.text("text")) and not self._closed:
            yield Final(Sentence(text, number=0)) if self._is_last else Partial(text, 0)
        elif text and _letters(text) != _letters("".join(s.text for s in self._closed)):
            raise ProtocolError("The vendor sent words that belong to no sentence")
        was_open = self._open_number == len(self._closed)
        if was_open and len(listed) > len(utterances) == len(self._closed):
            yield Partial("", self._open_number)  # The vendor took its words back.
        if self._is_last:
            if taken_ms := message.part("audio_info").number("duration"):
                yield Usage({"duration": math.ceil(taken_ms / 1000)})
            yield Done()

    def _sentences(self, utterances: list[Message]) -> Iterator[Event]:
        """Each reply lists every sentence so far, so a sentence's place is its number."""
        if len(utterances) < len(self._closed):
            raise ProtocolError("The vendor took back a sentence that it had closed")
        for number, utterance in enumerate(utterances):
            if not (self._is_last or number < len(self._closed) or utterance.flag("definite")):
                # With a second pass, a sentence stays open while the next one begins.
                text = join_sentences(rest.text("text") or "" for rest in utterances[number:])
                self._open_number = number
                yield Partial(text, number, start_ms=utterance.number("start_time"))
                return
            sentence = _sentence(utterance, number)
            if self._closed[number : number + 1] != [sentence]:
                self._closed[number : number + 1] = [sentence]
                yield Final(sentence)


def _is_placeholder(utterance: Message) -> bool:
    """The service may end its list with an entry that has no text and times of -1."""
    is_timed_final = utterance.flag("definite") and utterance.number("end_time")
    return not ((utterance.text("text") or "").strip() or is_timed_final)


def _sentence(utterance: Message, number: int) -> Sentence:
    words = utterance.words("words", "text", "start_time", "end_time")
    return Sentence(
        utterance.text("text") or "",
        utterance.number("start_time"),
        utterance.number("end_time"),
        tuple(word for word in words if word.text.strip()),  # Spaces come as words too.
        number,
    )


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))
