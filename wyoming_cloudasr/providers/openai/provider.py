"""The `openai` provider: one upload for each utterance, once its audio has ended."""

import asyncio
from collections.abc import Callable, Sequence

from ...audio import BYTES_PER_MS
from ...config.providers import ProviderConfig
from ..base import Provider
from ..events import Done, Final, Sentence
from ..job import Job
from ..name_prompt import hear_without_echo
from ..sockets.http import load_client
from .address import is_at_home
from .dialect import Dialect
from .form import hot_words, text_fields
from .options import DECLARATION, address_of, model_of, service_of
from .services import RETIRING_OPENAI_MODELS, SERVICES, Fields, codes_of
from .transcript import sentences_of
from .uploads import Uploads


class OpenAICompatible(Provider):
    """A service that takes a whole WAV file and answers with its text."""

    declaration = DECLARATION
    max_seconds = 20  # Within Whisper's window, and short enough for a subtitle with no times.

    def __init__(self, config: ProviderConfig) -> None:
        super().__init__(config)
        self._service = service = service_of(self.options)
        self._model = model_of(self.options)
        self._fields = service.fields(self._model)
        self.endpoint = address_of(self.options)
        paths = self.endpoint.upload_paths(service.base_path)
        self._dialect = Dialect(self.name, service, paths[:1] if service.hosts else paths)
        own_wait = self.options["work_seconds"]
        self.work_seconds = service.work_seconds if own_wait is None else own_wait
        self.max_speed = service.max_speed
        self.is_local = is_at_home(self.endpoint.host) and not self.options["api_key"]

    @property
    def path(self) -> str:
        return self._dialect.paths[0]

    @property
    def slow_advice(self) -> str:
        faster = [model for model in self._service.faster_models if model != self._model]
        choice = f"Set `model` to {' or '.join(faster)}" if faster else "Choose a faster `model`"
        return f"{choice}, add a second provider, or raise `work_seconds`."

    @property
    def spoken_codes(self) -> Sequence[str]:
        return self.options["languages"] or codes_of(self._model)

    @property
    def notices(self) -> list[str]:
        notices = self._dialect.notices
        if self.options["send_names"] and self._fields is Fields.NONE:
            notices.append("This service takes no hot words, so `send_names` does nothing.")
        if self._service is SERVICES["openai"] and self._model in RETIRING_OPENAI_MODELS:
            notices.append(
                f"OpenAI shuts {self._model} down on 2027-02-26. "
                f"Remove `model` to use {self._service.model}."
            )
        if self._service.faster_models and self._model == self._service.model:
            notices.append(
                f"Some users wait 10 s or more for {self._model}. If commands time out, set "
                f"`model` to {' or '.join(self._service.faster_models)}, which may not be free."
            )
        return notices

    async def maintain(self, language: str | None, on_change: Callable[[], None]) -> None:
        await asyncio.to_thread(load_client)

    async def transcribe(self, job: Job) -> None:
        names = hot_words(job.request, self._fields) if self.options["send_names"] else []
        uploads = Uploads(job, self.endpoint, self.options["api_key"], self._service)

        async def hear(names: Sequence[str]) -> list[Sentence]:
            fields = text_fields(job.request, self._model, self._fields, names)
            if not (reply := await self._dialect.upload(uploads.send, fields)):
                return []
            uploads.count_answer()
            return sentences_of(reply.body, len(job.audio) // BYTES_PER_MS, job.request.is_command)

        for sentence in await hear_without_echo(hear, names if self._dialect.takes_names else ()):
            job.report(Final(sentence))
        job.report(Done())
