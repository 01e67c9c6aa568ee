"""Synthetic speech that spells out its own text, and the pretend translation of any text.

A word lasts 240 ms: a chirp that marks its start, five chords of three bytes each, and a dip.
Every tone lies in the telephone band, so a word survives 8 kHz and G.711.
"""

import re
import zlib
from dataclasses import dataclass

import numpy as np

RATE = 16000
PER_MS = RATE // 1000
CHIRP, CHORD, CHORDS, DIP = 320, 640, 5, 320
VOICED = CHIRP + CHORD * CHORDS
WORD = VOICED + DIP
PAYLOAD = 13
# A chord has one tone in each of six groups of sixteen 25 Hz bins, from 300 Hz up.
FIRST_BIN, GROUPS = 12, 6

_CJK = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff"
_TOKEN = re.compile(rf"\s*(?:[{_CJK}][^\w\s]*|[^\s{_CJK}]+)")
# The same in both Chinese scripts, and none is a numeral, a filler or a command.
_HANZI = "山川日月星河林木花草江海田石米竹羊牛虎豆瓜果茶雨雪冰土金玉舟弓井"
_ALPHABETS = {"zh": _HANZI, "yue": _HANZI, "ja": "アイウエオカキクケコサシスセソタチツテト"}
_SYLLABLES = [consonant + vowel for consonant in "bdfgklmprsvz" for vowel in "aiou"]

_time = np.arange(CHIRP) / RATE
MARK = np.sin(2 * np.pi * (400 * _time + 55000 * _time**2)) * np.hanning(CHIRP) ** 0.25
_TILT = np.array([1.0, 0.9, 0.75, 0.65, 0.55, 0.5])
_ENVELOPE = np.interp(np.arange(VOICED), [0, 900, 2200, VOICED], [0.7, 1.0, 0.85, 0.55])


@dataclass(frozen=True)
class Word:
    """A word with the space before it and the punctuation after it. Times are in ms."""

    text: str
    begin: int
    end: int
    speaker: str | None = None


def tokens(text):
    """Split into Chinese or Japanese characters and spaced words."""
    found = _TOKEN.findall(text.strip())
    if found and found[0][0].isascii():
        found[0] = " " + found[0]  # Keeps it apart from an earlier utterance.
    return found


def silence(seconds):
    return bytes(2 * round(seconds * RATE))


def speak(text):
    """Return 16 kHz mono 16-bit audio that the fakes hear as exactly `text`."""
    pieces = []
    for token in tokens(text):
        while token:
            piece = token.encode()[:PAYLOAD].decode(errors="ignore")
            pieces.append(_voice(piece))
            token = token[len(piece) :]
    return b"".join(pieces)


def checksum(payload):
    return (zlib.crc32(payload) & 0xFFFF).to_bytes(2, "big")


def _voice(piece):
    payload = piece.encode().ljust(PAYLOAD, b"\0")
    check = checksum(payload)
    data = np.frombuffer(payload + check, np.uint8)
    nibbles = np.stack([data >> 4, data & 15], axis=1).reshape(CHORDS, GROUPS)
    spectrum = np.zeros((CHORDS, CHORD // 2 + 1), complex)
    bins = FIRST_BIN + 16 * np.arange(GROUPS) + nibbles
    np.put_along_axis(spectrum, bins, _TILT * np.exp(1j * np.arange(GROUPS) ** 2), axis=1)
    chords = np.fft.irfft(spectrum).ravel()
    voiced = np.concatenate([MARK * 1.5, chords / chords.std()]) * _ENVELOPE
    loudness = 2600 + 5 * check[0]
    return (voiced * loudness).astype("<i2").tobytes() + bytes(2 * DIP)


def nonsense(seed):
    """Return the Chinese character that stands for an unknown sound."""
    return _HANZI[zlib.crc32(seed) % len(_HANZI)]


def translated(text, target):
    """Return what the fakes give as a translation: a made-up word for each word of `text`."""
    language = "zh" if target == "cn" else target.split("-")[0]
    bare = filter(None, (re.sub(r"\W", "", token) for token in tokens(text)))
    seeds = [zlib.crc32(f"{language} {word}".encode()) for word in bare]
    if alphabet := _ALPHABETS.get(language):
        return "".join(alphabet[seed % len(alphabet)] for seed in seeds)
    count = len(_SYLLABLES)
    return " ".join(_SYLLABLES[seed % count] + _SYLLABLES[seed // count % count] for seed in seeds)
