"""The voices of the end-of-turn benchmarks: the shared recordings, and espeak-ng for Mandarin.

Every third recording of each language, by name, is held out: it plays no part in tuning.
The Mandarin recordings are not commands, so each also stands for a command with as many
characters. English recordings stand for free questions in the same way.
"""

import io
import json
import subprocess
import wave
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import soundfile

from tests.fakes.lessons import Lesson, lessons_in
from tests.fakes.recordings import samples, to_pcm
from tests.fakes.speech import PER_MS, RATE, Word, tokens

SPEECH = Path(__file__).parents[3] / "shared" / "speech"
TURNS = SPEECH / "turns"
NAMES = {
    "light": ["Kitchen lights", "Desk lamp", "书房灯", "书房灯带", "筒灯", "落地灯", "吸顶灯"],
    "lock": ["Front Door"],
    "scene": ["Mood Lighting"],
    "sensor": ["Outdoor Humidity"],
    "climate": ["EcoBee", "空调"],
    "weather": ["New York"],
    "cover": ["窗帘"],
    "area": ["Kitchen", "Office", "客厅", "卧室", "书房"],
}
"""The home that the commands are about."""
FRENCH_NAMES = ["Porte d'entrée", "Bureau", "Salon", "Chambre", "Premier Étage", "Rez-de-chaussée"]
MANDARIN_COMMANDS = (
    "打开筒灯",
    "关闭落地灯",
    "打开客厅的灯",
    "关闭窗帘",
    "现在几点了",
    "打开书房灯",
    "把卧室的灯关掉",
    "取消所有计时器",
    "设置五分钟的计时器",
    "关闭书房灯",
    "音量调高",
    "暂停",
)
_COMMANDS_BY_LENGTH = {
    4: "打开筒灯",
    12: "请帮我把卧室里的灯都关掉",
    13: "请帮我把客厅里的落地灯打开",
    14: "请帮我把卧室的吸顶灯关闭一下",
}
_QUESTIONS_BY_LENGTH = {
    3: "why sleep late",
    4: "why do cats purr",
    5: "who painted the night watch",
    6: "why do onions make people cry",
    7: "why do leaves turn brown every autumn",
}


@dataclass(frozen=True)
class Voice:
    """A recording, with the words that a vendor is to hear in it."""

    name: str
    language: str
    sound: np.ndarray
    words: tuple
    is_held_out: bool = False
    is_synthetic: bool = False

    @property
    def text(self):
        return "".join(word.text for word in self.words).strip()

    @cached_property
    def level(self):
        return self.sound[self.words[0].begin * PER_MS : self.words[-1].end * PER_MS].std()

    def saying(self, text):
        pairs = zip(self.words, tokens(text), strict=True)
        return replace(self, words=tuple(replace(word, text=new) for word, new in pairs))

    def room(self, length, random):
        """Noise with the spectrum of the recording's quietest quarter of a second."""
        size = RATE // 4
        pieces = (self.sound[at : at + size] for at in range(0, len(self.sound) - size, size // 4))
        quietest = min(pieces, key=np.std)
        shape = np.abs(np.fft.rfft((quietest - quietest.mean()) * np.hanning(size)))
        spectrum = np.fft.rfft(random.normal(size=length))
        places = np.linspace(0, len(shape) - 1, len(spectrum))
        noise = np.fft.irfft(spectrum * np.interp(places, np.arange(len(shape)), shape), length)
        return noise * quietest.std() / max(noise.std(), 1e-9)


def recorded(language):
    if not SPEECH.is_dir():
        raise SystemExit(f"This benchmark needs the recordings in {SPEECH}.")
    paths = sorted(SPEECH.rglob("*.wav"))
    pairs = zip(paths, lessons_in(SPEECH), strict=True)
    own = [(path.stem, lesson) for path, lesson in pairs if path.parent.name == language[:2]]
    return [
        Voice(name, language, lesson.samples, tuple(lesson.words), number % 3 == 2)
        for number, (name, lesson) in enumerate(own)
    ]


def synthesised(text, is_held_out=False):
    """Mandarin from espeak-ng, a character at a time, so that the times are exact."""
    sound, words = np.zeros(RATE // 2), []
    for character in tokens(text):
        command = "espeak-ng", "--stdout", "-v", "cmn-latn-pinyin", "-z", character
        with wave.open(io.BytesIO(subprocess.check_output(command))) as wav:
            raw, rate = samples(wav.readframes(wav.getnframes())), wav.getframerate()
        spectrum = np.fft.rfft(raw)
        syllable = np.fft.irfft(spectrum, len(raw) * RATE // rate) / 3
        loud = np.flatnonzero(np.abs(syllable) > np.abs(syllable).max() / 50)
        begin = len(sound) // PER_MS
        sound = np.concatenate([sound, syllable[loud[0] : loud[-1]]])
        words.append(Word(character, begin, len(sound) // PER_MS))
    sound = np.pad(sound, (0, RATE // 2))
    sound += np.random.default_rng(0).normal(0, sound.std() / 50, len(sound))
    return Voice(text, "zh-CN", sound, tuple(words), is_held_out, is_synthetic=True)


def commands(language):
    if language == "fr-FR":
        return _more_voices(language, "command")
    voices = recorded(language)
    if language != "zh-CN":
        return voices
    taught = [
        voice.saying(_COMMANDS_BY_LENGTH[len(voice.words)])
        for voice in voices
        if len(voice.words) in _COMMANDS_BY_LENGTH
    ]
    spoken = (synthesised(text, number % 3 == 2) for number, text in enumerate(MANDARIN_COMMANDS))
    return [*taught, *spoken]


def questions(language):
    voices = recorded(language)
    if language == "zh-CN":
        return voices
    fitting = (voice for voice in voices if len(voice.words) in _QUESTIONS_BY_LENGTH)
    return [voice.saying(_QUESTIONS_BY_LENGTH[len(voice.words)]) for voice in fitting]


@cache
def noise(name):
    return soundfile.read(TURNS / "noise" / f"{name}.flac")[0] * 32768


@cache
def _more_voices(language, kind):
    """From `turns/`. Each gets half a second of its own quiet in front, as after a wake word."""
    lines = (TURNS / "recordings.jsonl").read_text(encoding="utf-8").splitlines()
    rows = [
        it
        for it in map(json.loads, lines)
        if (it["language"][:2], it["kind"]) == (language[:2], kind)
    ]
    found = []
    for number, row in enumerate(sorted(rows, key=lambda it: it["file"])):
        sound = soundfile.read(TURNS / row["file"])[0] * 32768
        lead_ms, space = max(500 - row["words"][0][1], 0), " " * (language != "zh-CN")
        sound = np.pad(sound, (lead_ms * PER_MS, RATE // 2))
        sound += np.random.default_rng(number).normal(0, sound.std() / 100, len(sound))
        words = (Word(text + space, at + lead_ms, end + lead_ms) for text, at, end in row["words"])
        found.append(
            Voice(row["file"], language, sound, tuple(words), number % 3 == 2, not row["human"])
        )
    return found


def study_commands(language):
    return [*commands(language), *_more_voices(language, "command")]


def free_texts(language):
    return [*questions(language), *_more_voices(language, "free")]


def answers(language):
    return _more_voices(language, "answer")


def lesson_of(voice):
    times = [(word.begin, word.end) for word in voice.words]
    return Lesson(to_pcm(voice.sound), voice.text, times, speaker=voice.name)
