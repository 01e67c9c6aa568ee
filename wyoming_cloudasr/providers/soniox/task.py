"""One Soniox stream. A final token comes once, and the others come whole in each message."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from ..events import Done, Event, Ready
from ..job import Job
from ..message import Message
from ..sockets.protocol import Command
from ..sockets.settling_protocol import SettlingProtocol
from ..stitching import Stitcher, ends_sentence
from .errors import error_of, is_error
from .tokens import Token, sentence_of, text_of

_ENDPOINT, _REPLY = "<end>", "<fin>"


class SonioxTask(SettlingProtocol):
    settle_command: ClassVar[Command] = {"type": "finalize"}
    keepalive_command: ClassVar[Command] = {"type": "keepalive"}
    # The vendor may hang up on frequent requests and on a long burst, and publishes neither limit.
    most_settles = 4, 6
    most_ahead_seconds = 3

    def __init__(self, settings: Mapping[str, object], job: Job) -> None:
        super().__init__()
        self._settings = settings
        self._meter = job.audio.meter
        self._translates = "translation" in settings
        self._splits_at_marks = not (job.request.is_command or self._translates)
        self._stitcher = Stitcher(job.request.names, self._translates)
        self._is_ready = False
        self._finals: list[Token] = []
        self._guesses: list[Token] = []
        self._final_ms = 0
        self._is_over = False
        """Whether the vendor has ended the open sentence, which may still owe its translation."""
        self._cut_ms: int | None = None

    def start(self) -> Command:
        return dict(self._settings)

    def finish(self) -> Command:
        return ""  # An empty binary frame would be taken as audio.

    def receive(self, message: Message) -> Iterator[Event]:
        if is_error(message):
            raise error_of(message)
        if not self._is_ready:
            self._is_ready = True
            yield Ready()
        self.worked_ms = max(self.worked_ms, message.number("total_audio_proc_ms") or 0)
        self._final_ms = max(self._final_ms, message.number("final_audio_proc_ms") or 0)
        tokens = [token for token in map(Token.read, message.parts("tokens")) if token.text]
        self._take_guesses(tokens)
        for token in tokens:
            if token.is_final:
                yield from self._take_final(token)
        self._note_request(is_reply=False)
        is_finished = message.flag("finished")
        if is_finished or (self._is_over and not self._owes_translation):
            yield from self._close(self._final_ms)
        yield from self._stitcher.partial(*self._texts([*self._finals, *self._guesses]))
        if is_finished:
            yield Done()

    def _take_guesses(self, tokens: list[Token]) -> None:
        """A message with no tokens only tells of progress, which may have passed a guess by."""
        if tokens:
            self._guesses = [token for token in tokens if not token.is_final]
        elif self._final_ms and all((it.end_ms or 0) <= self._final_ms for it in self._guesses):
            self._guesses = []

    def _take_final(self, token: Token) -> Iterator[Event]:
        if token.text == _REPLY:
            self._note_request(is_reply=True)
        elif token.text == _ENDPOINT:
            self._is_over = True
        else:
            if token.is_spoken and token.has_letters:
                if (self._is_over and not self._owes_translation) or self._starts_sentence(token):
                    yield from self._close(token.start_ms or 0)
                self._is_over = self._cut_ms is not None
            self._finals.append(token)

    def _note_request(self, is_reply: bool) -> None:
        if (met_ms := self.met_request(self._final_ms, is_reply)) is not None:
            self._is_over, self._cut_ms = True, met_ms

    def _starts_sentence(self, token: Token) -> bool:
        """In a recording someone may talk for minutes with no pause that the vendor marks."""
        before = "".join(each.text for each in self._finals[-2:])
        if not (self._splits_at_marks and ends_sentence(before.rstrip())):
            return False
        # A point with no space after it is part of a number or an address.
        is_apart = not before.endswith(".") or token.text[0].isspace()
        return is_apart and not token.text.islower()

    @property
    def _owes_translation(self) -> bool:
        """A translation follows its words piece by piece, and its last piece has their mark."""
        said = [token for token in self._finals if token.has_letters]
        if not (self._translates and said):
            return False
        if not said[-1].is_in_target or any(not it.is_spoken for it in self._guesses):
            return True
        spoken, translated = self._texts(self._finals)
        return ends_sentence(spoken) and not ends_sentence(translated)

    def _close(self, latest_ms: int) -> Iterator[Event]:
        spoken = [token for token in self._finals if token.is_spoken]
        yield from self._stitcher.final(
            sentence_of(spoken, self._meter, max(latest_ms, self._cut_ms or 0)),
            self._cut_ms,
            self._texts(self._finals)[1],
            starts_mid_word=bool(spoken) and spoken[0].text[0].islower(),
        )
        self._finals, self._is_over, self._cut_ms = [], False, None

    def _texts(self, tokens: list[Token]) -> tuple[str, str]:
        """What was said, and its translation."""
        spoken = [token for token in tokens if token.is_spoken]
        translated = [token for token in tokens if token.is_in_target and self._translates]
        return text_of(spoken), text_of(translated)
