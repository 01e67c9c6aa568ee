"""This server ends the turn: it carries out what the decision says."""

import logging
import math
import time

from ...audio.detector import FRAME_BYTES
from ...audio.voice import Hearing
from ...providers.assembler import Assembler
from ..attempt import Attempt
from ..attempts import Attempts
from ..decisions.snapshot import State
from . import thresholds
from .background import Split
from .decision import EndedBy, Looks, Step, Turn
from .judge import Reader, TurnJudge
from .mode import Mode
from .thresholds import Patience

_LOGGER = logging.getLogger(__name__)
_FRAMES_PER_STEP_IN_SPEECH = 8


class ByServer(Mode):
    def __init__(self, attempts: Attempts, patience: Patience, reader: Reader) -> None:
        super().__init__(attempts)
        self._patience = patience
        self._judge = TurnJudge(patience, reader)
        self._hearing: Hearing | None = None
        self._frames = 0
        self._is_look_refused = False

    def wants_step(self) -> bool:
        """Nothing ends while someone speaks, so the detector takes that audio in batches."""
        frames, hearing = len(self._attempts.audio) // FRAME_BYTES, self._hearing
        is_speaking = hearing and hearing.voice_end_ms == hearing.now_ms and not self._attempts.look
        return frames - self._frames >= (_FRAMES_PER_STEP_IN_SPEECH if is_speaking else 1)

    async def step(self, is_stopped: bool) -> EndedBy | None:
        attempts, microphone = self._attempts, self.microphone
        self._frames, self.ask_again_at = len(attempts.audio) // FRAME_BYTES, math.inf
        self._hearing = hearing = microphone.hear() if microphone.is_live else None
        if hearing is None:
            # A file is heard whole. A long burst that has gone live is well past the cap.
            attempts.resume()
            return EndedBy.CLIENT if is_stopped else EndedBy.CAP if microphone.is_live else None
        stalled_at = microphone.last_audio_at + thresholds.STALL_SECONDS
        is_stalled = time.monotonic() >= stalled_at
        self.ask_again_at = math.inf if is_stalled else stalled_at
        leader, look = attempts.leader, attempts.look
        turn = Turn(
            hearing,
            looks=self._looks(hearing),
            looked_at_ms=look.evidence.audio_ms if look else None,
            passes_on_empty=look is not None and look.state is State.EMPTY,
            is_stalled=is_stalled,
            is_stopped=is_stopped,
        )
        heard = leader.job.heard if leader else Assembler()
        step = await self._judge.step(turn, heard, look is not None and look.has_whole_text)
        if len(attempts.audio) // FRAME_BYTES != self._frames:
            step, self.ask_again_at = Step.LISTEN, 0  # Audio came while the grammar worked.
        elif step in (Step.LOOK, Step.RESUME):
            self.ask_again_at = 0
        if step is Step.LOOK:
            self._is_look_refused = not attempts.begin_look(self._patience.cap_ms / 1000)
        elif step is Step.RESUME:
            attempts.resume()
        elif isinstance(step, EndedBy):
            self._end(step, hearing, heard)
            return step
        return None

    async def speech(self, winner: Attempt) -> Split:
        if not (hearing := self._hearing):
            return await super().speech(winner)
        split = await self._judge.split(winner.job.heard, hearing)
        usual_ms = self._judge.usual_ms(hearing)
        sent, replayed = winner.job.sent_seconds, self._attempts.replayed_seconds
        winner.managed.looks.settle(usual_ms / 1000, sent, winner.billed_seconds, replayed)
        return split or Split("", winner.job.heard.text, "", hearing.voice_end_ms)

    def _looks(self, hearing: Hearing) -> Looks:
        if self._is_look_refused or not (attempt := self._attempts.only_one_working):
            return Looks.NONE
        managed = attempt.managed
        if managed.provider.is_local or managed.provider.settles_in_stream:
            return Looks.ANY
        if managed.provider.config.billed_unit == "call":
            return Looks.LATE
        # The vendors that close their own sentences also time their words.
        facts = hearing, self._attempts.replayed_seconds, managed.provider.closes_sentences
        if not managed.looks.covers(*facts):
            return Looks.NEEDED
        return Looks.LATE if managed.caps.counts_calls else Looks.ANY

    def _end(self, ending: EndedBy, hearing: Hearing, heard: Assembler) -> None:
        is_cut_off = ending in (EndedBy.CLIENT, EndedBy.CAP) or not hearing.has_speech
        self._attempts.keep_look(None if is_cut_off else hearing.voice_end_ms)
        if ending is EndedBy.CAP:
            _LOGGER.info("A turn was ended after %d s of talk.", self._patience.cap_ms // 1000)
        elif ending is EndedBy.NO_SPEECH and not (hearing.voice_end_ms or heard.text):
            self.empty_at = time.monotonic() + thresholds.SILENCE_ANSWER_SECONDS
