"""Finding out whether a provider works, as cheaply as its vendor allows."""

import asyncio

from ..audio import BYTES_PER_SECOND
from ..audio.buffer import AudioBuffer
from ..providers.errors import ProviderError
from ..providers.job import Request
from .attempt import Attempt
from .errors import StalledError
from .slot import Slot

_TRIAL_SECONDS = 14


async def try_provider(slot: Slot) -> ProviderError | None:
    """Half a second of silence passes every check of key, model and balance."""
    audio = AudioBuffer()
    audio.append(bytes(BYTES_PER_SECOND // 2))
    audio.close()
    try:
        async with asyncio.timeout(_TRIAL_SECONDS):
            try:
                await slot.provider.prepare()
            except ProviderError as error:
                return error
            request = Request(slot.provider.codes[0], is_command=False)
            async with asyncio.TaskGroup() as tasks:
                attempt = Attempt(tasks, slot, request, audio, lambda: None)
    except TimeoutError:
        return StalledError()
    return attempt.error
