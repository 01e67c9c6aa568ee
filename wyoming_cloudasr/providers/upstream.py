"""The `wyoming` provider: another Wyoming speech-to-text server."""

import asyncio
import contextlib
import logging
import re
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Sequence
from urllib.parse import urlsplit

from wyoming.asr import Transcribe
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.event import Event, async_write_event

from .. import wire
from ..audio import BYTES_PER_MS, RATE
from ..config.options import Option
from ..config.providers import Declaration, ProviderConfig
from ..errors import first_error
from ..text.languages import code_of, normalize
from ..text.markup import strip_markup
from .base import Provider
from .errors import BadRequestError, NetworkError, ProtocolError, ProviderError, UnavailableError
from .events import Done, Final, Partial, Ready, Sentence
from .job import Job
from .message import Message
from .pauses import first_pause_ms, with_short_pauses
from .sockets.dialling import NEXT_ADDRESS_SECONDS

_LOGGER = logging.getLogger(__name__)
_ADVICE = "Check `uri`, and that the other server is running."
_CHUNK_BYTES = 3200
_DESCRIBE_SECONDS = 5
_RETRY_SECONDS = 3
_REFRESH_SECONDS = 60
_LEAST_PAUSE_MS = 250
"""Less quiet than this before an early answer may be a gap between two words."""


def _uri(text: str) -> str:
    if text.startswith("unix://") and len(text) > len("unix://"):
        return text
    with contextlib.suppress(ValueError):
        url = urlsplit(text if "://" in text else f"tcp://{text}")
        if url.scheme == "tcp" and url.hostname and url.port and url.username is None:
            url.hostname.encode("idna")
            return f"tcp://{url.netloc}"
    raise ValueError("must look like tcp://host:10300 or unix:///path.")


class Upstream(Provider):
    """Another Wyoming server, asked as Home Assistant would ask it."""

    declaration = Declaration(
        "wyoming",
        "Another Wyoming server",
        (
            Option(
                "uri",
                "text",
                "The other server, as `tcp://host:port`.",
                required=True,
                advanced=False,
                refine=_uri,
            ),
            Option("model", "text", "The model to ask it for. Unset: its own default."),
        ),
    )
    is_local = True
    max_seconds = 30  # What Whisper takes at once.

    def __init__(self, config: ProviderConfig) -> None:
        super().__init__(config)
        self._tags: list[str] = []
        """As the other server spells them."""
        self._says_it_ends_turns = False
        self._has_answered_early = False

    @property
    def _may_answer_early(self) -> bool:
        return self._says_it_ends_turns or self._has_answered_early

    @property
    def spoken_codes(self) -> Sequence[str]:
        return list(dict.fromkeys(map(code_of, self._tags)))

    def answers_in(self, code: str) -> bool:
        # Until it has said which languages it has, it is worth a try for any.
        return not self._tags or code in self.codes

    async def prepare(self) -> None:
        try:
            async with asyncio.timeout(_DESCRIBE_SECONDS), self._connect() as (events, writer):
                await async_write_event(
                    Event("describe", {wire.VIA_KEY: [wire.PROCESS_ID]}), writer
                )
                while (event := await anext(events)).type != "info":
                    pass
        except TimeoutError:
            raise NetworkError(f"{self.options['uri']} did not describe itself", _ADVICE) from None
        programs = Message(event.data).parts("asr")[:1]
        self._says_it_ends_turns = any(
            "requires_external_vad" in each.fields() and not each.flag("requires_external_vad")
            for each in programs
        )
        models = [
            model
            for program in programs
            for model in program.parts("models")
            if model.flag("installed")
        ]
        named = [model for model in models if model.text("name") == self.options["model"]]
        tags = [
            tag
            for model in named or models
            for tag in model.texts("languages")
            if re.fullmatch(r"[A-Za-z][\w-]*", tag, re.ASCII)
        ]
        if not tags:
            raise BadRequestError(f"{self.options['uri']} offers no speech-to-text", _ADVICE)
        self._tags = tags

    async def maintain(self, language: str | None, on_change: Callable[[], None]) -> None:
        is_down = False
        while True:
            known = self._tags
            try:
                await self.prepare()
                is_down = False
            except ProviderError as error:
                if not is_down:
                    _LOGGER.warning("%s: %s", self.name, error)
                is_down = True
            if self._tags != known:
                on_change()
            await asyncio.sleep(_RETRY_SECONDS if is_down else _REFRESH_SECONDS)

    async def transcribe(self, job: Job) -> None:
        if not self._tags:
            await self.prepare()
        request = Transcribe(self.options["model"], self._tag_for(job.request.language)).event()
        request.data[wire.VIA_KEY] = [*job.request.via, wire.PROCESS_ID]
        async with self._connect() as (events, writer):
            job.report(Ready())
            await job.audio.wait_for(1)
            if len(job.audio):
                job.report(Final(await self._ask(request, job, events, writer)))
            job.report(Done())

    async def _ask(
        self, request: Event, job: Job, events: AsyncIterator[Event], writer: asyncio.StreamWriter
    ) -> Sentence:
        # A job that begins after the speech did, such as a retry, may already hold a pause.
        shortens_pauses = self._may_answer_early and (
            not job.request.is_command or job.audio.meter.has_clear_speech()
        )
        chunks = with_short_pauses(job) if shortens_pauses else _as_spoken(job)
        try:
            async with asyncio.TaskGroup() as tasks:
                sender = tasks.create_task(_send(request, chunks, writer))
                text = await _listen(events, job)
                is_early = not (sender.done() and sender.result())
                sender.cancel()
        except ExceptionGroup as group:
            raise first_error(group) from None
        self._has_answered_early |= is_early
        end_ms = None
        if self._may_answer_early and not shortens_pauses:
            # A transcript has no times, and takes a while to come, even until after `audio-stop`.
            # So it is sure to cover only what came before the first pause.
            end_ms = first_pause_ms(
                job.audio.meter, job.sent_bytes // BYTES_PER_MS - _LEAST_PAUSE_MS
            )
        if is_early or end_ms is not None:
            job.cut_short = UnavailableError(
                "The other server stopped listening before the speech ended",
                "Set it to wait for the end of the audio, or add a second provider.",
            )
        return Sentence(text, end_ms=end_ms)

    def _tag_for(self, language: str | None) -> str | None:
        if language is None:
            return None
        fitting = [tag for tag in self._tags if code_of(tag) == code_of(language)]
        if not fitting:
            raise BadRequestError(
                f"{self.options['uri']} lacks {language}", "Pick another language."
            )
        return next((tag for tag in fitting if normalize(tag) == language), fitting[0])

    @contextlib.asynccontextmanager
    async def _connect(self) -> AsyncIterator[tuple[AsyncIterator[Event], asyncio.StreamWriter]]:
        uri: str = self.options["uri"]
        writer = None
        try:
            if uri.startswith("unix://"):
                reader, writer = await asyncio.open_unix_connection(uri.removeprefix("unix://"))
            else:
                url = urlsplit(uri)
                reader, writer = await asyncio.open_connection(
                    url.hostname, url.port, happy_eyeballs_delay=NEXT_ADDRESS_SECONDS
                )
            async with contextlib.aclosing(_events(reader)) as events:
                yield events, writer
        except OSError as error:
            raise NetworkError(f"Cannot reach {uri}: {error}", _ADVICE) from None
        except wire.MalformedError:
            raise ProtocolError(f"{uri} sent something that is not Wyoming", _ADVICE) from None
        finally:
            if writer:
                writer.transport.abort()


async def _events(reader: asyncio.StreamReader) -> AsyncGenerator[Event, None]:
    decoder = wire.EventDecoder()
    while received := await reader.read(wire.READ_BYTES):
        for event in decoder.feed(received):
            if event.type == "error":
                data = Message(event.data)
                code, said = data.text("code"), data.text("text") or "The other server failed"
                if code == wire.LoopError.code:
                    raise BadRequestError(
                        "`uri` leads back to this server itself", "Point it at another."
                    )
                raise UnavailableError(said, "See the other server's log.", vendor_code=code)
            yield event
    raise NetworkError("The other server hung up before it answered", _ADVICE)


async def _as_spoken(job: Job) -> AsyncIterator[bytes]:
    while pcm := await job.audio.read(job.sent_bytes, _CHUNK_BYTES):
        job.count_sent(len(pcm))
        yield pcm


async def _send(request: Event, chunks: AsyncIterator[bytes], writer: asyncio.StreamWriter) -> bool:
    """Return whether `audio-stop` went out."""
    # A closed socket is left to the listener, which may yet read the reason.
    with contextlib.suppress(OSError):
        await async_write_event(request, writer)
        await async_write_event(AudioStart(RATE, 2, 1).event(), writer)
        async for pcm in chunks:
            await async_write_event(AudioChunk(RATE, 2, 1, pcm).event(), writer)
        await async_write_event(AudioStop().event(), writer)
        return True
    return False


async def _listen(events: AsyncIterator[Event], job: Job) -> str:
    """Report the partials, and return the transcript."""
    while True:
        event = await anext(events)
        text = Message(event.data).text("text")
        if event.type == "transcript-chunk" and text:
            job.report(Partial(strip_markup(text)))
        elif event.type == "transcript":
            if text is None:
                raise ProtocolError("The other server sent a transcript with no text", _ADVICE)
            return strip_markup(text)
