"""Word errors of the bundled English model through the server, with and without its added silence.

    python -m benchmarks.offline_english [FOLDER]

FOLDER holds 16 kHz WAV files, each with its transcript in a .txt file; the default is
../shared/speech/en. Every second clip, by name, was set aside while the silence was tuned.
"""

import argparse
import asyncio
import contextlib
import re
import tempfile
from pathlib import Path
from unittest.mock import patch

import soundfile

from tests.providers.harness import PATIENT
from tests.support import SPEECH, ask, embedded
from wyoming_cloudasr.providers.offline import sherpa
from wyoming_cloudasr.text.numerals import ENGLISH_NUMBER, read_english

from .speech_to_action.scoring import edit_distance

_HALF_SECOND = bytes(16000)
CLIENTS = {
    "sends the clip as it is": lambda pcm: pcm,
    "adds 0.5 s of silence after": lambda pcm: pcm + _HALF_SECOND,
    "adds 0.5 s of silence before": lambda pcm: _HALF_SECOND + pcm,
    "stops 0.4 s sooner": lambda pcm: pcm[:-12800],
}


def words(text):
    """Case, punctuation and the spelling of numbers make no error."""
    found = re.findall(r"\w+", text.lower().replace("'", ""))
    return [read_english(word) if re.fullmatch(ENGLISH_NUMBER, word) else word for word in found]


async def score(server, clip, client):
    pcm = soundfile.read(clip, dtype="int16")[0].tobytes()
    answer = await ask(server, client(pcm), "en-US")
    if answer.error:
        raise SystemExit(f"{clip.name}: {answer.error}")
    said = words(clip.with_suffix(".txt").read_text(encoding="utf-8"))
    return edit_distance(said, words(answer.text)), len(said)


def rate(scores):
    errors, total = sum(wrong for wrong, _ in scores), sum(count for _, count in scores)
    return f"{errors}/{total} = {errors / max(total, 1):.0%}"


async def measure(clips, folder):
    print("| The client | Silence added by the server | Tuning clips | Set aside | All |")
    print("|---|---|---|---|---|")
    async with embedded(folder, {"type": "offline"}, **PATIENT) as server:
        for name, client in CLIENTS.items():
            without = patch.object(sherpa, "end_in_silence", lambda samples: samples)
            for label, setting in (("no", without), ("yes", contextlib.nullcontext())):
                with setting:
                    scores = [await score(server, clip, client) for clip in clips]
                rates = " | ".join(map(rate, (scores[::2], scores[1::2], scores)))
                print(f"| {name} | {label} | {rates} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=SPEECH / "en")
    folder = parser.parse_args().folder
    if not (clips := sorted(folder.glob("*.wav"))):
        raise SystemExit(f"There are no WAV files in {folder}.")
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(measure(clips, Path(scratch)))


if __name__ == "__main__":
    main()
