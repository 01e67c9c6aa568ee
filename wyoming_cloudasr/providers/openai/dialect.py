"""What a server turns out to want: the path that it serves, and the fields that it refuses."""

import logging
import re
from collections.abc import Awaitable, Callable, Sequence
from http import HTTPStatus

from ..errors import BadRequestError, ProtocolError, UnavailableError
from ..sockets.http import Reply
from .errors import has_transcript, refusal, words_of
from .form import Field
from .services import Service

Send = Callable[[str, Sequence[Field]], Awaitable[Reply | None]]
"""Uploads the audio to a path with these fields. None if the audio is not worth sending."""

_LOGGER = logging.getLogger(__name__)
_LANGUAGE = re.compile(r"(?<!large )language|\blang\b|语[言种]", re.IGNORECASE)
_NAMES = re.compile(r"prompt|keyword|hot.?word|提示词|热词", re.IGNORECASE)
_MENTIONS = {
    "language": _LANGUAGE,
    "languages[]": _LANGUAGE,
    "prompt": _NAMES,
    "keywords[]": _NAMES,
    "response_format": re.compile(r"response.?format|verbose.?json|timestamp", re.IGNORECASE),
}
_REQUIRED = re.compile(r"model|file|audio|模型|文件|音频", re.IGNORECASE)


class Dialect:
    """Uploads in the way that last worked, and looks for another way when that is refused.

    Only a way that has given a transcript is remembered, so an outage teaches nothing.
    """

    def __init__(self, name: str, service: Service, paths: Sequence[str]) -> None:
        """`paths` are those that the server may have, the likeliest first."""
        self.paths = list(paths)
        self._name = name
        self._service = service
        self._taken: set[str] = set()
        self._refused: set[str] = set()
        self._doubted: set[str] = set()
        """Left out once with success, after an error that did not say what was wrong."""

    @property
    def notices(self) -> list[str]:
        return list(map(_notice, sorted(self._refused)))

    @property
    def takes_names(self) -> bool:
        return not any(_MENTIONS.get(key) is _NAMES for key in self._refused)

    async def upload(self, send: Send, fields: Sequence[Field]) -> Reply | None:
        """A reply that has a transcript, or the ProviderError that says the most."""
        fields = [field for field in fields if _key(field) not in self._refused]
        paths = list(self.paths)
        blamed: list[Field] = []
        doubted: list[Field] = []
        not_found = None
        while (reply := await send(paths[0], fields)) and not has_transcript(reply):
            if _is_wrong_path(reply) or (not_found and 300 <= reply.status < 400):
                not_found, paths = not_found or reply, paths[1:]
                if not paths:
                    raise refusal(not_found, self._service)
                continue
            error = refusal(reply, self._service)
            if not isinstance(error, BadRequestError | UnavailableError | ProtocolError):
                raise error
            if left_out := _named_in(reply, fields):
                blamed += left_out
            elif left_out := self._untried(reply, fields):
                doubted = left_out  # Any before it were left out in vain.
            else:
                raise error
            fields = [field for field in fields if field not in left_out]
        if reply:
            self.paths.sort(key=lambda path: path != paths[0])
            self._remember(*({*map(_key, each)} for each in (fields, blamed, doubted)))
        return reply

    def _untried(self, reply: Reply, fields: Sequence[Field]) -> list[Field]:
        """The last field that an unknown server may have failed on without saying so."""
        said = words_of(reply) or ""
        is_crash = reply.status == 500 and said in ("", HTTPStatus(500).phrase)
        is_vague = reply.status in (400, 422) and not _REQUIRED.search(said)
        if self._service.hosts or not (is_crash or is_vague):
            return []
        untried = [f for f in fields if f[0] in _MENTIONS and _key(f) not in self._taken]
        return [field for field in untried if field[0] == untried[-1][0]]

    def _remember(self, taken: set[str], blamed: set[str], doubted: set[str]) -> None:
        """A doubt must come twice, since a server that failed by chance works the next time too."""
        refused = blamed | (doubted & self._doubted)
        for key in sorted(refused - self._refused):
            _LOGGER.warning("%s: %s", self._name, _notice(key))
        self._refused |= refused
        self._doubted |= doubted
        self._taken |= taken


def _key(field: Field) -> str:
    """A server that refuses one language may take another."""
    name, value = field
    return f"{name}={value}" if _MENTIONS.get(name) is _LANGUAGE else name


def _notice(key: str) -> str:
    return f"The server refuses `{key}`, so uploads leave it out."


def _named_in(reply: Reply, fields: Sequence[Field]) -> list[Field]:
    said = f"{words_of(reply)} {reply.body.part('error').text('param')}"
    return [field for field in fields if field[0] in _MENTIONS and _MENTIONS[field[0]].search(said)]


def _is_wrong_path(reply: Reply) -> bool:
    """A missing model is a 404 too, and a server's web page may answer for any path."""
    if reply.status in (404, 405):
        return not re.search("model|模型", words_of(reply) or "", re.IGNORECASE)
    return reply.is_ok and "html" in reply.headers.get("content-type", "")
