"""The output formats of `transcribe`. Each writes what it can as soon as it can."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import TextIO, TypeVar

from ..providers.events import Sentence, Word
from ..recordings import subtitles
from ..recordings.cues import CueSplitter
from ..recordings.recording import Result
from ..text.joining import join_sentences

_Timed = TypeVar("_Timed", Sentence, Word)


class Output:
    """The transcript of one recording, as it is written to a stream."""

    def __init__(
        self,
        stream: TextIO,
        kind: str,
        clock_ms: Callable[[int], int],
        label: str = "",
        line_a_sentence: bool = False,
    ) -> None:
        """`clock_ms` turns a time in the audio that was sent into a time in the recording."""
        self._stream = stream
        self._kind = kind
        self._clock_ms = clock_ms
        self._label = label
        self._line_a_sentence = line_a_sentence
        self._texts: list[str] = []
        self._splitter = CueSplitter()
        self._cue_count = 0

    def add(self, sentence: Sentence) -> None:
        text = " ".join(sentence.text.split())
        if self._kind in ("srt", "vtt"):
            self._write_cues(self._on_clock(sentence))
        elif self._kind == "text" and self._line_a_sentence:
            self._write(f"{self._label}{text}\n")
        elif self._kind == "text" and self._texts:
            last = self._texts[-1]
            self._write(join_sentences([last, text]).removeprefix(last))
        elif self._kind == "text":
            self._write(self._label + text)
        self._texts.append(text)

    @property
    def text(self) -> str:
        return join_sentences(self._texts)

    def finish(
        self,
        name: str,
        language: str | None,
        result: Result,
        error: str | None,
        warnings: Sequence[str],
    ) -> None:
        if self._kind == "json":
            report = {
                "file": name,
                "provider": result.managed and result.managed.name,
                "language": language,
                "text": self.text,
                "duration_ms": self._clock_ms(result.sent_ms),
                "sentences": list(map(self._as_json, result.sentences)),
                "translations": list(map(self._as_json, result.translations)),
                "usage": dict(result.usage),
                "data_id": result.session_id,
                "error": error,
                "warnings": list(warnings),
            }
            self._write(json.dumps(report, ensure_ascii=False) + "\n")
        elif self._kind == "text" and self._texts:
            self._write("" if self._line_a_sentence else "\n")
        elif self._kind == "text" and not error:
            self._write(f"{self._label}\n")
        elif self._kind == "vtt" and not self._cue_count and not error:
            self._write(subtitles.VTT_HEADER)

    def _write_cues(self, sentence: Sentence) -> None:
        for cue in self._splitter.split(sentence):
            self._cue_count += 1
            if self._kind == "srt":
                self._write(subtitles.srt_cue(self._cue_count, cue))
            else:
                header = subtitles.VTT_HEADER if self._cue_count == 1 else ""
                self._write(header + subtitles.vtt_cue(cue))

    def _as_json(self, sentence: Sentence) -> dict[str, object]:
        fields = asdict(self._on_clock(sentence))
        for word in fields["words"]:
            if word["speaker"] is None:
                del word["speaker"]
        return {key: value for key, value in fields.items() if key != "number"}

    def _on_clock(self, sentence: Sentence) -> Sentence:
        return replace(self._moved(sentence), words=tuple(map(self._moved, sentence.words)))

    def _moved(self, timed: _Timed) -> _Timed:
        start, end = (ms and self._clock_ms(ms) for ms in (timed.start_ms, timed.end_ms))
        return replace(timed, start_ms=start, end_ms=end)

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()
