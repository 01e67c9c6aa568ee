"""Gathers what the decision needs from the audio, the vendor's text and the grammar."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from itertools import islice

from ...audio.voice import Hearing
from ...commands.wholeness import Wholeness
from ...providers.assembler import Assembler
from ..decisions.completeness import END_SLACK_MS, covers
from . import thresholds
from .background import Split, splits
from .decision import EndedBy, Step, Turn, Words, decide
from .thresholds import Patience

_MOST_SPLITS = 40


@dataclass(frozen=True)
class Reader:
    """What the home's grammar says of a text."""

    wholeness: Callable[[str], Awaitable[Wholeness]]
    stands_alone: Callable[[str, str, str], Awaitable[bool]]
    """Whether the second text is a command that may be sent without the first and the third."""


class TurnJudge:
    """What one turn's decision remembers. It has no socket and no clock, so a study can run it."""

    def __init__(self, patience: Patience, reader: Reader) -> None:
        self._has_background = self._has_partials = False
        self._patience = patience
        self._reader = reader
        self._judged: dict[str, Wholeness] = {}
        self._split: dict[tuple[str, int], Split | None] = {}
        self._last_look_ms = self._news_at_ms = self._unfinished_at_ms = 0
        self._letters = ""

    async def step(self, turn: Turn, heard: Assembler, is_complete: bool) -> Step | EndedBy:
        """`turn` lacks what comes from the words. `is_complete` is for a look's text."""
        hearing = turn.hearing
        if (letters := "".join(filter(str.isalnum, heard.text))) and letters != self._letters:
            self._letters, self._news_at_ms = letters, hearing.now_ms
        # The vendor may have heard words that the detector missed.
        if hearing.sure_end_ms < (end_ms := (heard.end_ms or 0) - END_SLACK_MS) <= hearing.now_ms:
            is_deaf = end_ms > hearing.voice_end_ms + END_SLACK_MS / 2
            voice_end_ms = max(end_ms, hearing.voice_end_ms)
            hearing = replace(hearing, voice_end_ms=voice_end_ms, sure_end_ms=end_ms)
            hearing = replace(hearing, is_unsure=True) if is_deaf else hearing
        # A look that was decided on is not always taken.
        self._last_look_ms = turn.looked_at_ms or self._last_look_ms
        is_open = turn.looked_at_ms is None
        is_final = is_complete or (is_open and covers(heard, hearing.voice_end_ms))
        turn = replace(turn, hearing=hearing)
        turn = replace(
            turn,
            words=await self._words(turn, heard, is_final),
            last_look_ms=self._last_look_ms,
            news_at_ms=self._news_at_ms,
            was_unfinished=hearing.voice_end_ms < self._unfinished_at_ms,
            has_background=self._has_background,
        )
        if is_complete and turn.words and turn.words.wholeness is Wholeness.UNFINISHED:
            self._unfinished_at_ms = self._last_look_ms
        return decide(turn, self._patience)

    async def split(self, heard: Assembler, hearing: Hearing) -> Split | None:
        """The command without the talk around it, if there is such talk and that is safe."""
        key = heard.text, hearing.loud_end_ms
        if key not in self._split:
            words = [word for sentence in heard.answer_sentences for word in sentence.words]
            found = list(islice(splits(heard.text, words, hearing), _MOST_SPLITS))
            self._split[key] = None
            # A command that starts or ends softly is still one command.
            if found and not Words(await self._wholeness(heard.text)).is_command:
                self._has_background = True
                for split in found:
                    if Words(await self._wholeness(split.speech)).is_command:
                        self._has_background = split.has_evidence
                        if split.has_evidence and await self._reader.stands_alone(*split[:3]):
                            self._split[key] = split
                        break
        return self._split[key]

    def usual_ms(self, hearing: Hearing) -> int:
        """How much audio Home Assistant would have sent for the same words."""
        usual_ms = hearing.sure_end_ms + thresholds.CLIENT_WAIT_MS
        return thresholds.CLIENT_TALK_MS if self._has_background else usual_ms

    async def _words(self, turn: Turn, heard: Assembler, is_final: bool) -> Words | None:
        hearing, has_words = turn.hearing, any(map(str.isalnum, heard.text))
        self._has_partials |= heard.has_open_sentence
        is_paused = hearing.now_ms - hearing.speaker_end_ms >= thresholds.LOOK_PAUSE_MS
        if not (is_final or (has_words and (is_paused or turn.is_stalled))):
            return None
        if not has_words:
            return Words(Wholeness.FREE_TEXT if turn.passes_on_empty else None)
        if is_final and (split := await self.split(heard, hearing)):
            return Words(await self._wholeness(split.speech), alone_until_ms=split.end_ms)
        words = Words(await self._wholeness(heard.text), is_final)
        # The detector takes some music for a voice. The vendor has then heard no word in it.
        told_ms = max(self._news_at_ms, hearing.speaker_end_ms) if self._has_partials else None
        until_ms = (is_final and heard.end_ms) or told_ms or hearing.now_ms
        sent_ms = turn.looked_at_ms or hearing.now_ms
        is_wordless = hearing.talk_ms(until_ms, sent_ms) >= thresholds.WORDLESS_MS
        is_alone = is_wordless and words.is_command and (is_final or not turn.looked_at_ms)
        return replace(words, alone_until_ms=until_ms) if is_alone else words

    async def _wholeness(self, text: str) -> Wholeness:
        if text not in self._judged:
            self._judged[text] = await self._reader.wholeness(text)
        return self._judged[text]
