"""The `volcengine` provider."""

import json
import uuid
from collections.abc import Sequence

from ...audio import RATE
from ...config.providers import ProviderConfig
from ..errors import ProviderError
from ..inline_names import names_within
from ..job import Job, Request
from ..message import Message
from ..sockets.provider import SocketProvider
from .errors import error_of
from .options import CODES, COMMAND_SILENCE_MS, DECLARATION, LEAST_SILENCE_MS, MOST_SILENCE_MS
from .task import DoubaoTask

_PATH = "/api/v3/sauc/bigmodel_async"
_RECORDING_SILENCE_MS = 800
_SHORTEST_SENTENCE_MS = 1000
# The vendor takes 100 tokens, and a token is at least a Chinese character's three bytes.
_HOT_WORD_BYTES = 300
_PASSED_ON = ("enable_nonstream", "enable_itn", "enable_punc", "enable_ddc", "output_zh_variant")


class Volcengine(SocketProvider):
    """Doubao streaming recognition, with one socket for each utterance."""

    declaration = DECLARATION
    closes_sentences = True
    max_seconds = 120  # Each reply repeats the whole task, so replies grow with its length.
    max_speed = 5  # Nothing says that it takes a burst.

    def __init__(self, config: ProviderConfig) -> None:
        super().__init__(config, "openspeech.bytedance.com")

    @property
    def spoken_codes(self) -> Sequence[str]:
        return CODES

    async def handshake(self, request: Request) -> tuple[str, dict[str, str]]:
        options = self.options
        if options["api_key"]:
            keys = {"X-Api-Key": options["api_key"]}
        else:
            keys = {"X-Api-App-Key": options["app_id"], "X-Api-Access-Key": options["access_token"]}
        task_id = str(uuid.uuid4())
        return _PATH, {
            **keys,
            "X-Api-Resource-Id": f"volc.{options['model']}.sauc.{options['billing']}",
            "X-Api-Connect-Id": task_id,
            "X-Api-Request-Id": task_id,
        }

    def refusal(self, status: int, body: Message) -> ProviderError:
        return error_of(body, body.number("code"), status=status)

    async def protocol(self, job: Job) -> DoubaoTask:
        options = self.options
        usual_silence = COMMAND_SILENCE_MS if job.request.is_command else _RECORDING_SILENCE_MS
        silence_ms = options["end_window_size"] or usual_silence
        request = {
            "model_name": "bigmodel",
            "show_utterances": True,
            "result_type": "full",
            "end_window_size": min(max(silence_ms, LEAST_SILENCE_MS), MOST_SILENCE_MS),
            "force_to_speech_time": _SHORTEST_SENTENCE_MS,
            **{key: options[key] for key in _PASSED_ON if options[key] is not None},
        }
        if corpus := self._corpus(job.request):
            request["corpus"] = corpus
        audio = {"format": "pcm", "codec": "raw", "rate": RATE, "bits": 16, "channel": 1}
        return DoubaoTask({"audio": audio, "request": request})

    def _corpus(self, request: Request) -> dict[str, str]:
        corpus = {
            "boosting_table_id": self.options["vocabulary_id"],
            "correct_table_id": self.options["correct_table_id"],
        }
        # Inline words would win over the user's own table.
        if self.options["send_names"] and not self.options["vocabulary_id"]:
            words = [{"word": name} for name in names_within(request.names, _HOT_WORD_BYTES)]
            corpus["context"] = words and json.dumps({"hotwords": words}, ensure_ascii=False)
        return {key: value for key, value in corpus.items() if value}
