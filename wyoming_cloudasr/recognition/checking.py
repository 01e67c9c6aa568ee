"""Finding out whether a provider works, as cheaply as its vendor allows."""

import asyncio

from ..audio import BYTES_PER_SECOND
from ..audio.buffer import AudioBuffer
from ..errors import CloudAsrError
from ..providers.job import Request
from .attempt import Attempt
from .decisions.deadlines import CHECK_SECONDS
from .errors import SlowError, StalledError, Uploading, stall_of
from .managed import ManagedProvider


async def check_provider(
    managed: ManagedProvider,
    answer_timeout: float,
    most_seconds: float,
) -> CloudAsrError | None:
    """Half a second of silence passes every check of key, model and balance.

    A provider gets its `work_seconds` too, as far as the caller's `most_seconds` allow. An
    upload also fails if a command would not have waited for it.
    """
    provider, attempt = managed.provider, None
    audio = AudioBuffer()
    audio.append(bytes(BYTES_PER_SECOND // 2))
    audio.close()
    seconds = max(CHECK_SECONDS, answer_timeout) + provider.work_seconds
    try:
        async with asyncio.timeout(min(seconds, most_seconds)):
            await provider.prepare()
            if provider.download:
                return None  # Its model is fetched once it is in use.
            request = Request(provider.codes[0], is_command=False, is_check=True)
            attempt = Attempt(managed, request, audio, lambda: None)
            async with asyncio.TaskGroup() as tasks:
                attempt.start(tasks)
    except CloudAsrError as error:
        return error
    except TimeoutError:
        return stall_of(provider, attempt.job) if attempt else StalledError()
    if attempt.error or not isinstance(provider, Uploading):
        return attempt.error
    taken = attempt.ended_at - (attempt.job.ready_at or attempt.ended_at)
    if taken <= (allowed := answer_timeout + provider.work_seconds):
        return None
    said = f"It is too slow: it answered after {taken:.1f} s, and a command waits {allowed:g} s"
    return SlowError(said, provider.slow_advice)
