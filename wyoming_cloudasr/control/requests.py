"""What a client can ask on the control channel."""

import json

from ..config.providers import parse_provider
from ..errors import CloudAsrError
from ..providers.registry import DECLARATIONS
from ..recognition.decisions.deadlines import CHECK_SECONDS
from ..recognition.recognizer import Recognizer
from . import messages
from .state import PushedState

_MOST_TEST_SECONDS = 300


class InvalidMessageError(CloudAsrError):
    code = "invalid_message"


async def answer(
    raw: str | bytes, state: PushedState, recognizer: Recognizer, client: object
) -> messages.Json:
    request_id = None
    try:
        request = _parse(raw)
        request_id = request["id"]
        error: CloudAsrError | None = None
        match request.get("type"):
            case "apply":
                await state.apply(request.get("state"), recognizer)
            case "test":
                config = parse_provider(request.get("provider"), DECLARATIONS, "home_assistant")
                error = await recognizer.test(config, _test_seconds(request))
            case "validate":
                config = parse_provider(request.get("provider"), DECLARATIONS, "home_assistant")
                facts = messages.provider_facts(config)
                return messages.result(request_id, None) | {"provider": facts}
            case "question":
                if not isinstance(is_open := request.get("open"), bool):
                    raise InvalidMessageError("`open` must be true or false.")
                recognizer.set_question_open(client, is_open)
            case _:
                raise InvalidMessageError(
                    "The type must be `apply`, `test`, `validate` or `question`."
                )
    except CloudAsrError as refusal:
        error = refusal
    return messages.result(request_id, error)


def _test_seconds(request: messages.Json) -> float:
    """A client that does not say how long it waits has the protocol's promise of 15 s."""
    seconds = request.get("seconds", CHECK_SECONDS)
    if type(seconds) is not int or not 0 < seconds <= _MOST_TEST_SECONDS:
        raise InvalidMessageError(f"`seconds` must be an integer from 1 to {_MOST_TEST_SECONDS}.")
    return seconds


def _parse(raw: str | bytes) -> messages.Json:
    try:
        request = json.loads(raw)
    except (ValueError, RecursionError):
        request = None
    if not isinstance(request, dict) or type(request.get("id")) is not int:
        raise InvalidMessageError("A request must be a JSON object with an integer `id`.")
    return request
