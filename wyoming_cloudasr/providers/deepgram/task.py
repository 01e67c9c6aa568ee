"""One Deepgram stream. Its finals settle spans of audio, which may end in mid-sentence."""

from collections.abc import Iterator
from typing import ClassVar

from ...text.joining import close_up, join_sentences
from ..errors import ProviderError
from ..events import Done, Event, Sentence, Usage, Word
from ..job import Request
from ..message import Message
from ..sockets.protocol import Command
from ..sockets.settling_protocol import SettlingProtocol
from ..stitching import Stitcher, ends_sentence
from .errors import error_in_close, error_of

_DURATION_SLACK_MS = 250
_LONGEST_SENTENCE_MS = 30_000


class DeepgramTask(SettlingProtocol):
    settle_command: ClassVar[Command] = {"type": "Finalize"}
    keepalive_command: ClassVar[Command] = {"type": "KeepAlive"}
    settle_again_seconds = 0.3  # It does not reply if little audio was waiting.

    def __init__(self, request: Request) -> None:
        super().__init__()
        self._is_command = request.is_command
        self._stitcher = Stitcher(request.names)
        self._spans: list[Sentence] = []
        """The finals of the open sentence."""
        self._guess = ""
        self._final_ms = 0
        self._is_closing = False

    def start(self) -> None:
        """The settings were in the handshake."""

    def finish(self) -> Command:
        self._is_closing = True
        return {"type": "CloseStream"}

    def receive(self, message: Message) -> Iterator[Event]:
        match message.text("type"):
            case "Results":
                yield from self._results(message)
            case "Metadata":
                yield from self._summary(message.number("duration", 1000))
            case "Error":
                raise error_of(message)

    def close_error(self, reason: str) -> ProviderError | None:
        return error_in_close(reason)

    def _results(self, message: Message) -> Iterator[Event]:
        best = next(iter(message.part("channel").parts("alternatives")), Message({}))
        span = _span_of(best)
        start_ms, length_ms = message.number("start", 1000), message.number("duration", 1000)
        end_ms = (start_ms or 0) + (length_ms or 0)
        if length_ms and end_ms <= self._final_ms:
            return  # A repeat, which must not pass for the reply to a later request.
        if message.flag("is_final"):
            self._guess, self._final_ms = "", max(self._final_ms, end_ms)
            if span.text:
                self._spans.append(span)
            cut_ms = self.met_request(self._final_ms, message.flag("from_finalize"))
            if cut_ms is not None or message.flag("speech_final") or self._is_over(span):
                yield from self._close(cut_ms)
        elif best:
            self._guess = span.text
        yield from self._show()

    def _is_over(self, span: Sentence) -> bool:
        """In steady noise the vendor marks no pause, but a span with no words shows one."""
        if not (span.text and self._spans):
            return True
        is_long = self._final_ms - (self._spans[0].start_ms or 0) > _LONGEST_SENTENCE_MS
        return not self._is_command and (ends_sentence(span.text) or is_long)

    def _summary(self, duration_ms: int | None) -> Iterator[Event]:
        """The vendor also sums up a stream that it gives up on, and has then not heard it all."""
        has_heard_all = duration_ms is None or duration_ms + _DURATION_SLACK_MS >= self.sent_ms
        if self._is_closing and has_heard_all:
            yield from self._close(None)
            yield from self._show()
            if duration_ms:
                yield Usage({"duration": duration_ms // 1000})
            yield Done()

    def _show(self) -> Iterator[Event]:
        texts = [*(span.text for span in self._spans), self._guess]
        return self._stitcher.partial(join_sentences(texts))

    def _close(self, cut_ms: int | None) -> Iterator[Event]:
        spans, self._spans = self._spans, []
        words = tuple(word for span in spans for word in span.words)
        start_ms, end_ms = (spans[0].start_ms, spans[-1].end_ms) if spans else (None, None)
        text = join_sentences(span.text for span in spans)
        return self._stitcher.final(Sentence(text, start_ms, end_ms, words), cut_ms)


def _span_of(alternative: Message) -> Sentence:
    words = tuple(
        Word(text, word.number("start", 1000), word.number("end", 1000), word.label("speaker"))
        for word in alternative.parts("words")
        if (text := word.text("punctuated_word") or word.text("word"))
    )
    start_ms, end_ms = (words[0].start_ms, words[-1].end_ms) if words else (None, None)
    text = close_up(alternative.text("transcript") or "").strip()
    return Sentence(text, start_ms, end_ms, words)
