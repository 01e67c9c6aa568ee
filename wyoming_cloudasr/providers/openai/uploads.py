"""Sending one job's audio, as often as it takes, and counting what that is billed."""

import math
from collections.abc import Sequence
from functools import partial

from ...audio.gate import may_hold_speech
from ..events import Ready, Usage
from ..job import Job
from ..sockets.endpoint import Endpoint
from ..sockets.http import Reply
from ..sockets.upload import Upload
from .form import Field, Form
from .services import Service


class Uploads:
    """The first upload counts once it is sent, and a further one only if it is answered."""

    def __init__(self, job: Job, endpoint: Endpoint, key: str | None, service: Service) -> None:
        self._job = job
        self._endpoint = endpoint
        self._headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._min_billed_seconds = service.min_billed_seconds
        self._answers = 0

    async def send(self, path: str, fields: Sequence[Field]) -> Reply | None:
        """None for audio with no speech: it would be billed, and the model would invent words."""
        form, on_open = Form(fields), partial(self._job.report, Ready())
        upload = Upload(partial(self._body, form), on_open, self._count_first)
        headers = {**self._headers, "Content-Type": form.content_type}
        return await upload.post(self._endpoint, path, headers)

    def count_answer(self) -> None:
        job = self._job
        self._answers += 1
        if self._answers > 1:
            job.calls = self._answers
            seconds = max(job.audio.seconds, self._min_billed_seconds) * job.calls
            job.report(Usage({"duration": math.ceil(seconds)}))

    async def _body(self, form: Form) -> bytes | None:
        job = self._job
        if not (job.sent_bytes or job.request.is_check or await may_hold_speech(job.audio)):
            return None
        await job.audio.wait_for(math.inf)
        return form.encode(await job.audio.read(0, len(job.audio)))

    def _count_first(self) -> None:
        job = self._job
        if job.sent_bytes:
            return
        if job.audio.seconds < self._min_billed_seconds:
            job.report(Usage({"duration": self._min_billed_seconds}))
        job.count_sent(len(job.audio))
