"""What a client's events mean. It gives each utterance exactly one answer, in order."""

from collections.abc import Callable

from wyoming.asr import Transcript, TranscriptChunk, TranscriptStart, TranscriptStop
from wyoming.event import Event
from wyoming.ping import Pong

from ..audio import BYTES_PER_SECOND
from ..errors import CloudAsrError, CodedError
from ..recognition.outcome import Outcome
from ..recognition.recognizer import Recognizer
from ..recognition.utterance import Utterance
from ..text.languages import requested_tag
from . import intake
from .info import info_event
from .model_names import provider_for

# Home Assistant stops listening after 15 s, so no command is refused for want of memory.
_LONGEST_COMMAND_BYTES = 16 * BYTES_PER_SECOND


class Conversation:
    """The state of one client's requests, apart from its socket."""

    def __init__(
        self,
        recognizer: Recognizer,
        program: str,
        send: Callable[..., None],
        on_answered: Callable[[CloudAsrError | None], None],
    ) -> None:
        self.utterance: Utterance | None = None
        """Until it is answered."""
        self._recognizer = recognizer
        self._program = program
        self._send = send
        self._on_answered = on_answered
        self._selected: str | None = None
        self._audio = intake.AudioIntake()
        self._is_speaking = False
        """From an utterance's first event to its `audio-stop`, though it may be answered sooner."""
        self._has_spoken = False
        self._is_streaming = False
        self._partial = ""

    def handle(self, event: Event) -> bool:
        """False if it begins the next utterance: offer it again once this one is answered."""
        match event.type:
            case "audio-chunk":
                return self._hear(event)
            case "audio-start":
                if not self._make_way():
                    return False
                return self._hear(event)
            case "transcribe":
                if not self._make_way():
                    return False
                self._begin(event)
            case "audio-stop":
                if not self._has_spoken:
                    self._begin(Event("transcribe"))
                self._stop()
            case "describe":
                intake.forwarders(event)
                self._send(info_event(self._program, self._recognizer))
            case "ping":
                self._send(Pong(intake.text_field(event, "text")).event())
            case "select-program":
                # There is one program, so the only other thing to select is a provider.
                name = intake.text_field(event, "name")
                is_provider = any(managed.name == name for managed in self._recognizer.providers)
                self._selected = name if is_provider and name != self._program else None
        return True

    def repeat_progress(self) -> None:
        """Send an event that tells the client nothing new."""
        if self.utterance:
            opening = self._opening(self.utterance.language)
            self._send(*opening or [TranscriptChunk(self._partial).event()])

    def abandon(self) -> None:
        if self.utterance:
            self.utterance.abandon()
            self.utterance = None

    def _make_way(self) -> bool:
        """A new start ends an utterance that has audio, as its `audio-stop` would have."""
        if self.utterance and not (self.utterance.has_audio or self.utterance.is_stopped):
            return True
        self._stop()
        return self.utterance is None

    def _begin(self, request: Event) -> None:
        name = intake.text_field(request, "name")
        language = requested_tag(intake.text_field(request, "language"))
        names, via = intake.names(request), intake.forwarders(request)
        sensitivity = intake.text_field(request, "vad_sensitivity")
        if self.utterance:
            self.abandon()
        else:
            self._audio = intake.AudioIntake()
        self._is_speaking = self._has_spoken = True
        self._is_streaming = False
        self._partial = ""

        # An abandoned utterance may still speak once; it must not be taken for the next.
        def on_partial(text: str) -> None:
            if self.utterance is utterance:
                self._partial = text
                self._send(*self._opening(utterance.language), TranscriptChunk(text).event())

        def on_outcome(outcome: Outcome) -> None:
            if self.utterance is utterance:
                self._answer(outcome)

        configs = [managed.provider.config for managed in self._recognizer.providers]
        provider = provider_for(None if name == self._program else name, configs) or self._selected
        utterance = self._recognizer.begin(
            language, provider, names, via, on_partial, on_outcome, sensitivity
        )
        self.utterance = utterance

    def _hear(self, event: Event) -> bool:
        if not self._is_speaking:
            if self.utterance:
                return False
            self._begin(Event("transcribe"))
        if (utterance := self.utterance) and not utterance.is_stopped:
            for pcm in self._audio.read(event):
                utterance.feed(pcm)
                if utterance.is_stopped:
                    break
                self._check_held_audio(utterance)
        return True

    def _check_held_audio(self, utterance: Utterance) -> None:
        """Refuse a long utterance, and not cut it: a part of it would look like the whole."""
        if utterance.audio_bytes <= _LONGEST_COMMAND_BYTES:
            return
        limit, held = self._recognizer.settings.max_held_audio, self._recognizer.held_audio_bytes
        # One utterance alone is bounded by `max_utterance`.
        if held > max(limit * BYTES_PER_SECOND, utterance.audio_bytes):
            raise CodedError(
                "busy",
                f"The server holds over {limit:g} s of audio for its clients. "
                "Try again, or raise `max_held_audio`.",
            )

    def _stop(self) -> None:
        self._is_speaking = False
        if self.utterance and not self.utterance.is_stopped:
            self.utterance.feed(self._audio.flush())
            self.utterance.stop()

    def _opening(self, language: str | None) -> list[Event]:
        was_streaming, self._is_streaming = self._is_streaming, True
        return [] if was_streaming else [TranscriptStart(language=language).event()]

    def _answer(self, outcome: Outcome) -> None:
        self.utterance = None
        if not outcome.error:
            transcript = Transcript(outcome.text, language=outcome.language).event()
            self._send(*self._opening(outcome.language), transcript, TranscriptStop().event())
        self._on_answered(outcome.error)
