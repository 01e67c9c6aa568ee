"""The answer to `describe`."""

from wyoming.event import Event
from wyoming.info import AsrModel, AsrProgram, Attribution, Info

from .. import __version__
from ..recognition.recognizer import Recognizer
from ..recognition.routing import advertised_tags

_ATTRIBUTION = Attribution(
    "wyoming-cloudasr", "https://github.com/wyoming-cloudasr/wyoming-cloudasr"
)


def info_event(program: str, recognizer: Recognizer) -> Event:
    """One program, since Home Assistant reads only the first. Each provider is a model of it."""
    models = [
        AsrModel(
            name=managed.name,
            attribution=_ATTRIBUTION,
            installed=True,
            description=managed.provider.declaration.title,
            version=None,
            languages=advertised_tags([managed]),
        )
        for managed in recognizer.providers
    ]
    asr = AsrProgram(
        name=program,
        attribution=_ATTRIBUTION,
        installed=True,
        description="Cloud speech-to-text",
        version=__version__,
        models=models,
        supports_transcript_streaming=True,
        requires_external_vad=recognizer.settings.end_of_turn != "server",
        # Home Assistant takes a satellite's unprocessed channel only if both are false.
        prefers_auto_gain_enabled=not recognizer.settings.unprocessed_audio,
        prefers_noise_reduction_enabled=not recognizer.settings.unprocessed_audio,
    )
    return Info(asr=[asr]).event()
