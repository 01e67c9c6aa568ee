"""The `deepgram` provider."""

from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import urlencode

from ...audio import RATE
from ...config.providers import ProviderConfig
from ..errors import ProviderError
from ..inline_names import names_within
from ..job import Job, Request
from ..message import Message
from ..sockets.provider import SocketProvider
from ..translation import own_or_all
from .errors import error_of, is_too_many_names
from .languages import CODES, MIXED_CODES, vendor_tag
from .options import DECLARATION, HOSTS, is_nova_3, usual_silence_ms
from .task import DeepgramTask

_PATH = "/v1/listen"
# The vendor refuses more than 500 tokens, and a token is at least a byte.
_HOT_WORD_BYTES = 500
_FLAGS = ("mip_opt_out", "punctuate", "numerals", "smart_format")


class Deepgram(SocketProvider):
    """Deepgram's Nova models, with one stream for each turn."""

    declaration = DECLARATION
    closes_sentences = settles_in_stream = True
    max_speed = work_speed = 1.25

    def __init__(self, config: ProviderConfig) -> None:
        super().__init__(config, HOSTS[config.values["region"]])
        self.detects_language = self.options["source_language"] == "auto"

    @property
    def spoken_codes(self) -> Sequence[str]:
        return MIXED_CODES if self.detects_language else own_or_all(self.options, CODES)

    @property
    def notices(self) -> list[str]:
        notices = []
        if not self.options["mip_opt_out"]:
            notices.append("`mip_opt_out` is off, so Deepgram keeps your audio and trains on it.")
        if self.options["send_names"] and not is_nova_3(self.options):
            notices.append(f"{self.options['model']} is sent no hot words. Use nova-3 for them.")
        return notices

    async def handshake(self, request: Request) -> tuple[str, dict[str, str]]:
        options = self.options
        query = {
            "model": options["model"],
            "language": self._language(request),
            "encoding": "linear16",
            "sample_rate": RATE,
            "interim_results": "true",
            "endpointing": options["endpointing"] or usual_silence_ms(request),
            **{key: "true" for key in _FLAGS if options[key]},
        }
        if options["smart_format"] and request.is_command:
            query["no_delay"] = "true"  # Or it waits 3 s for the rest of a number.
        if options["speaker_labels"]:
            query["diarize_model"] = "latest"
        if options["send_names"] and is_nova_3(options):
            query["keyterm"] = names_within(request.names, _HOT_WORD_BYTES)
        path = f"{_PATH}?{urlencode(query, doseq=True)}"
        return path, {"Authorization": f"Token {options['api_key']}"}

    def refusal(self, status: int, body: Message) -> ProviderError:
        return error_of(body, status)

    def recover(self, error: ProviderError, job: Job) -> bool:
        """A command with no hot words is better than none."""
        if is_fixable := bool(job.request.names) and is_too_many_names(error):
            job.request = replace(job.request, names=())
        return is_fixable

    async def protocol(self, job: Job) -> DeepgramTask:
        return DeepgramTask(job.request)

    def _language(self, request: Request) -> str:
        if self.detects_language:
            return "multi"
        return vendor_tag(self.spoken_code(request) or CODES[0], request.language)
