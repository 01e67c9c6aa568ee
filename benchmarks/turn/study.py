"""Whom the server cuts off and how long it waits, beside Home Assistant's detector.

Both detectors, the grammar and the decision are real. The vendor and the clock are simulated.
"""

import argparse
import asyncio
import re
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from tests.agent.real_agent import CACHE
from wyoming_cloudasr.audio import BYTES_PER_MS
from wyoming_cloudasr.audio.detector import FRAME_MS, MicroDetector, detector_type
from wyoming_cloudasr.audio.voice import VoiceTrack
from wyoming_cloudasr.recognition.decisions.completeness import covers
from wyoming_cloudasr.recognition.turn.allowance import LookAllowance
from wyoming_cloudasr.recognition.turn.decision import EndedBy, Looks, Step, Turn
from wyoming_cloudasr.recognition.turn.judge import Reader, TurnJudge
from wyoming_cloudasr.recognition.turn.thresholds import CLIENT_WAIT_MS, PATIENCE

from ..harness import markdown_table
from . import scenes, voices
from .baseline import HomeAssistantDetector
from .cases import CASES, OPEN, SETTLED, Draw
from .home import grammar_of_home
from .vendor import KINDS, Task

# Most turns are plain commands.
_DRAWN = (*(it for case in CASES for it in (case, SETTLED)), OPEN, OPEN)
_RUN = 20


@dataclass(frozen=True)
class Result:
    is_cut: bool
    has_extra_words: bool
    wait_ms: int
    billed_ms: int
    note: str = ""


def _result(scene, text, answered_ms, billed_ms, note=""):
    said, got = (re.sub(r"\W", "", it).lower() for it in (scene.text, text))
    is_cut = said not in got
    return Result(is_cut, not is_cut and said != got, answered_ms - scene.end_ms, billed_ms, note)


def forwarded(scene, kind, end_ms, random):
    """The same turn, ended by Home Assistant."""
    task = Task(kind, scene.words + scene.talk, 0, random)
    task.finish(end_ms)
    return _result(scene, task.heard(task.complete_ms).text, task.complete_ms, end_ms)


async def play(scene, hearing_at, kind, allowance, judge, random):
    """Carry the decision's steps out, as `ByServer` does."""
    new_task = partial(Task, kind, scene.words + scene.talk, random=random)
    task, replayed_ms = new_task(0), 0
    for now in range(FRAME_MS, scenes.SECONDS * 1000, FRAME_MS):
        hearing, heard = hearing_at(now), task.heard(now)
        is_affordable = allowance.covers(hearing, replayed_ms / 1000, kind.closes_sentences)
        looks = Looks.LATE if kind.is_per_call else Looks.ANY if is_affordable else Looks.NEEDED
        turn = Turn(hearing, looks=looks, looked_at_ms=task.finished_ms)
        step = await judge.step(turn, heard, task.is_complete(now))
        if step is Step.LOOK:
            task.finish(now)
        elif step is Step.RESUME:
            task, replayed_ms = new_task(max(now, task.complete_ms)), replayed_ms + task.finished_ms
        elif isinstance(step, EndedBy):
            break
    task.finish(now)
    answered = now if covers(heard, hearing.voice_end_ms) else max(now, task.complete_ms)
    split = await judge.split(heard := task.heard(answered), hearing)
    sent = task.finished_ms / 1000
    allowance.settle(judge.usual_ms(hearing) / 1000, sent, sent, replayed_ms / 1000)
    text = split.speech if split else heard.text
    note = f"{step} at {now}, sent {task.finished_ms}, replayed {replayed_ms}: {text!r} {hearing}"
    return _result(scene, text, answered, task.finished_ms + replayed_ms, note)


def listener(scene, detector):
    """Return what has been heard by each moment. The three vendors share the work."""
    pcm, track, known = scene.pcm, VoiceTrack(detector()), {}

    def hearing_at(now_ms):
        if now_ms not in known:
            track.feed(pcm[len(track) : now_ms * BYTES_PER_MS])
            known[now_ms] = track.hearing
        return known[now_ms]

    return hearing_at


def table(turns):
    rows = []
    for case in CASES:
        if not (pairs := [(ours, theirs) for name, ours, theirs, _ in turns if name == case]):
            continue
        cuts = [sum(it.is_cut for it in side) for side in zip(*pairs, strict=True)]
        only_ours = sum(ours.is_cut and not theirs.is_cut for ours, theirs in pairs)
        extra = sum(ours.has_extra_words for ours, _ in pairs)
        whole = [pair for pair in pairs if not any(it.is_cut for it in pair)]
        waits = [median(it.wait_ms for it in side) / 1000 for side in zip(*whole, strict=True)]
        times = (
            [*(f"{it:.2f} s" for it in waits), f"{waits[0] / waits[1]:.2f}x"] if waits else [""] * 3
        )
        rows.append([case, len(pairs), *cuts, only_ours, extra, *times])
    header = "Case", "Mixes", "We cut", "It cuts", "Only we cut", "Talk left in"
    return markdown_table((*header, "Our wait", "Its wait", "Ratio"), rows)


def bill(turns):
    ours, usual = (
        np.array(it) for it in zip(*((t[1].billed_ms, t[3]) for t in turns), strict=True)
    )
    sums = [np.convolve(it, np.ones(_RUN), "valid") for it in (ours, usual)]
    worst = max(sums[0] / sums[1])
    return (
        f"Billed: {ours.sum() / usual.sum():.2f}x in all, {worst:.2f}x over the worst {_RUN} turns."
    )


async def study(args, repair):
    detector = MicroDetector if args.detector == "micro" else detector_type()
    baseline = HomeAssistantDetector(CACHE / "live/bin/python")
    material = {
        language: [
            [voice for voice in source(language) if voice.is_held_out == args.aside]
            for source in (voices.study_commands, voices.free_texts, voices.answers)
        ]
        for language in ("en-US", "zh-CN")
    }
    turns, allowances = defaultdict(list), defaultdict(LookAllowance)
    drawn = [it for it in _DRAWN if not args.cases or it.startswith(tuple(args.cases))]
    for number in range(args.mixes):
        random = np.random.default_rng([args.seed, number])
        # Few Mandarin recordings are at hand.
        language = "zh-CN" if number // len(drawn) % 3 == 2 else "en-US"
        case, reader = drawn[number % len(drawn)], _reader(repair, language)
        draw = Draw(*material[language], reader.wholeness, random, args.aside)
        while not (scene := await CASES[case](draw)):
            pass
        snr_db = random.choice([None, 30, 20, 10])
        scene = scenes.spoiled(scene, random, snr_db, random.uniform(-20, 3), random.random() < 0.3)
        hearing_at, end_ms = listener(scene, detector), baseline.end_ms(scene.pcm)
        for kind in KINDS:
            judge = TurnJudge(PATIENCE[args.patience], reader)
            ours = await play(scene, hearing_at, kind, allowances[kind], judge, random)
            theirs = forwarded(scene, kind, end_ms, random)
            # For the same words, Home Assistant would have had to listen to their end.
            usual_ms = min(scene.end_ms + CLIENT_WAIT_MS, 15_000) if theirs.is_cut else end_ms
            turns[kind].append((case, ours, theirs, usual_ms))
            is_worse = ours.is_cut > theirs.is_cut or ours.wait_ms > theirs.wait_ms + 200
            if (
                args.verbose
                and kind is KINDS[0]
                and not theirs.is_cut
                and (is_worse or ours.has_extra_words)
            ):
                print(number, case, snr_db, repr(scene.text), scene.end_ms, end_ms, ours)
    return turns


def _reader(repair, language):
    judged = {}

    async def wholeness(text):
        if text not in judged:
            judged[text] = await repair.wholeness(text, language, ())
        return judged[text]

    return Reader(wholeness, partial(repair.stands_alone, language=language, extra_names=()))


async def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.turn.study", description=__doc__)
    parser.add_argument("--mixes", type=int, default=1560)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--aside", action="store_true", help="the third of the voices set aside")
    parser.add_argument("--cases", nargs="*", help="only the cases that start with these words")
    parser.add_argument("--detector", choices=("best", "micro"), default="best")
    parser.add_argument("--patience", choices=PATIENCE, default="normal")
    parser.add_argument("--verbose", action="store_true", help="print each turn that went worse")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        turns = await study(args, await grammar_of_home(Path(folder)))
    for kind in KINDS:
        print(kind.name, table(turns[kind]), bill(turns[kind]), sep="\n\n", end="\n\n")
    print(f"{args.mixes} mixes, seed {args.seed}, {time.process_time():.0f} s of CPU time.")


if __name__ == "__main__":
    asyncio.run(main())
