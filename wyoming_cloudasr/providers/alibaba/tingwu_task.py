"""Tingwu's socket protocol."""

from collections.abc import Iterable, Iterator

from ...text.languages import code_of
from ..events import Done, Event, Final, Partial, Ready, Sentence
from ..message import Message
from .gateway import RunTask

_KIND = {
    "model": "tingwu-meeting-realtime",
    "task_group": "aigc",
    "task": "multimodal-generation",
    "function": "generation",
}


class TingwuTask(RunTask):
    keepalive_seconds = 3  # It hangs up after 10 s with no data.

    def __init__(
        self, app_id: str, data_id: str, rate: int, silence_ms: int | None, translate_to: str | None
    ) -> None:
        payload: dict[str, object] = {
            **_KIND,
            "input": {"appId": app_id, "dataId": data_id, "directive": "start"},
        }
        if silence_ms:
            payload["parameters"] = {
                "format": "pcm",
                "sampleRate": rate,
                "maxEndSilence": silence_ms,
            }
        super().__init__(payload, rate)
        self.task_id = self.task_id[-16:]
        self._translate_to = translate_to

    def finish(self) -> dict[str, object]:
        return self.command("finish-task", {**_KIND, "input": {"directive": "stop"}})

    def started(self) -> Iterable[Event]:
        return []  # The go-ahead is `speech-listen`.

    def results(self, output: Message) -> Iterator[Event]:
        match output.text("action"):
            case "speech-listen":
                yield Ready()
            case "recognize-result":
                yield from _transcription_events(output.part("transcription"))
                translations = output.part("translations")
                for language in translations.fields():
                    if code_of(language) == self._translate_to:
                        yield from _translation_events(translations.part(language))
            case "speech-end":
                yield Done()
            case "task-failed":
                yield self.failed(output.text("errorCode"), output.text("errorMessage"))


def _transcription_events(result: Message) -> Iterator[Event]:
    text, number = result.text("text"), result.number("sentenceId")
    if text is None:
        if number is not None and not result.flag("sentenceEnd"):
            yield Partial("", number)  # A sentence begins.
        return
    stash = result.part("stashResult")
    if not result.flag("sentenceEnd"):
        yield Partial(text, number)
        return
    words = result.words("words", "text", "beginTime", "endTime")
    start = words[0].start_ms if words else None
    # `time` is how much audio it has worked through, which may be well past the sentence.
    end = words[-1].end_ms if words else None
    yield Final(Sentence(text, start, end, words, number))
    if begun := stash.text("text"):
        yield Partial(begun, stash.number("sentenceId"))


def _translation_events(translation: Message) -> Iterator[Event]:
    for result in translation.parts("translateResult"):
        text, number = result.text("text"), result.number("sentenceId")
        if text is None:
            continue
        start, end = result.number("beginTime"), result.number("endTime")
        # Only the translation of a closed sentence has times.
        if result.flag("partial") or end is None:
            yield Partial(text, number, is_translation=True)
        else:
            yield Final(Sentence(text, start, end, number=number), is_translation=True)
