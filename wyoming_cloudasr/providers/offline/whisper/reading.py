"""Judging what Whisper wrote. It writes something for any sound, and can get stuck on a phrase."""

import re
from dataclasses import dataclass

from ....text.silence import is_typical_of_silence

_NO_SPEECH_CHANCE = 0.6
# As in the subtitles that it learnt from: [Music], (rires), *Musik*, ♪ a song's words ♪.
_SOUND_LABEL = re.compile(
    r"\[[^]]*]?|[(（][^)）]*[)）]?|【[^】]*】?|\*[^\W\d][^*]*\*|[♪♫]+[^♪♫]*[♪♫]*"
)
_SPEAKER_MARK = re.compile(r"^\s*-\s*(?=[^\W\d])|>>")
# Whole words, or any run in the scripts that have no spaces: Thai, Lao, Japanese and Chinese.
_SAID_TWICE = re.compile(r"\b(\w.{2,}?)\W+\1\b|([\u0e00-\u0eff\u3040-\u9fff]{2,})\W*\2", re.I)
_STUCK = re.compile(r"(\S\D{0,100}?)(?:\W*\1){4,}")


@dataclass(frozen=True)
class Reading:
    """One pass of the model over one piece of audio."""

    text: str
    no_speech_chance: float
    is_cut_off: bool
    """It was stopped after more tokens than anyone says in that time."""

    @property
    def doubts_speech(self) -> bool:
        return self.no_speech_chance > _NO_SPEECH_CHANCE

    @property
    def is_only_sounds(self) -> bool:
        """Whether it only names sounds, or is what engines make up for silence."""
        return not self.spoken or is_typical_of_silence(self.spoken)

    @property
    def may_be_stuck(self) -> bool:
        return self.is_cut_off or bool(_SAID_TWICE.search(self.text))

    @property
    def spoken(self) -> str:
        """The words that someone said."""
        # A character of several tokens may lack its last.
        text = _SOUND_LABEL.sub(" ", self.text.replace("\ufffd", ""))
        text = _SPEAKER_MARK.sub(" ", text)
        if self.is_cut_off:
            text = _STUCK.sub(r"\1", text)
        return " ".join(text.split()) if any(map(str.isalnum, text)) else ""
