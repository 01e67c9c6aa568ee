"""The `soniox` provider."""

from collections.abc import Sequence

from ...audio import RATE
from ...config.providers import ProviderConfig
from ..errors import ProviderError
from ..inline_names import names_within
from ..job import Job, Request
from ..message import Message
from ..sockets.provider import SocketProvider
from ..translation import own_or_all
from .errors import error_of
from .options import CODES, DECLARATION, HOSTS, HOT_WORD_NOTICE, MOST_NAMES
from .task import SonioxTask

_PATH = "/transcribe-websocket"
_HOT_WORD_BYTES = 1000
_WARM_SECONDS = 30  # The vendor closes a socket with no stream after 40.


class Soniox(SocketProvider):
    """Soniox real-time recognition, with one stream for each turn."""

    declaration = DECLARATION
    closes_sentences = settles_in_stream = bills_open_time = True
    max_seconds = 240 * 60  # A stream may stay open for 300 minutes.
    max_speed = work_speed = 1

    def __init__(self, config: ProviderConfig) -> None:
        self.reuse_seconds = _WARM_SECONDS if config.values["keep_warm"] else 0
        super().__init__(config, HOSTS[config.values["region"]])

    @property
    def spoken_codes(self) -> Sequence[str]:
        return own_or_all(self.options, CODES)

    @property
    def notices(self) -> list[str]:
        return [HOT_WORD_NOTICE] if self.options["send_names"] else []

    async def handshake(self, request: Request) -> tuple[str, dict[str, str]]:
        # The vendor refuses a key in the start message from 2027-01-15.
        return _PATH, {"Authorization": f"Bearer {self.options['api_key']}"}

    def refusal(self, status: int, body: Message) -> ProviderError:
        return error_of(body, status)

    async def protocol(self, job: Job) -> SonioxTask:
        options = self.options
        settings: dict[str, object] = {
            "model": options["model"],
            "audio_format": "pcm_s16le",
            "sample_rate": RATE,
            "num_channels": 1,
            "enable_endpoint_detection": True,
            "enable_speaker_diarization": options["speaker_labels"],
        }
        if (code := self.spoken_code(job.request)) in CODES:
            settings["language_hints"] = [code]
            settings["language_hints_strict"] = options["language_hints_strict"]
        if self.translate_to:
            settings["translation"] = {"type": "one_way", "target_language": self.translate_to}
        if options["send_names"] and (names := names_within(job.request.names, _HOT_WORD_BYTES)):
            settings["context"] = {"terms": names[:MOST_NAMES]}
        return SonioxTask(settings, job)
