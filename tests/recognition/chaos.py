"""One utterance against a faulty vendor, for the chaos test and the chaos benchmark."""

import asyncio
import contextlib
import functools
import itertools
import random
from dataclasses import dataclass

from tests.fakes import FAKES, FAULTS, STAGES, Timing, silence, speak
from tests.support import ask, embedded
from tests.support.loudness import loud_chime, quieter

_SYLLABLES = "打开关闭客厅卧室厨房的灯空调窗帘风扇电视"
_TIMING = Timing(round_trip=0.02, start=0.05, finalise=0.05, is_real_time=True)
_CHIME_SECONDS = 0.4


class _DeafToChime:
    """A real recogniser writes nothing for a wake sound, where the fakes would write nonsense."""

    def __init__(self, make_ear):
        self._ear = make_ear()
        self._left = len(silence(_CHIME_SECONDS))

    def feed(self, pcm):
        muted = min(self._left, len(pcm))
        self._left -= muted
        return self._ear.feed(bytes(muted) + pcm[muted:])

    def __getattr__(self, name):
        return getattr(self._ear, name)


@dataclass(frozen=True)
class Case:
    kind: str
    fault: str
    stage: str
    backup: str | None
    is_lasting: bool
    is_live: bool
    sentences: tuple[str, ...]
    tail_seconds: float
    has_chime: bool
    drops_db: tuple[int, ...]
    """How far each sentence lies under the usual loudness."""

    @property
    def audio(self):
        opening = loud_chime(_CHIME_SECONDS) + silence(0.3) if self.has_chime else b""
        sentences = map(quieter, map(speak, self.sentences), self.drops_db)
        return opening + silence(0.8).join(sentences) + silence(self.tail_seconds)


@dataclass(frozen=True)
class Result:
    case: Case
    answer: object
    problem: str | None


def cases(seed, kinds=FAKES):
    """Endless. Each round has every type, fault and stage, with a backup and with none."""
    rng = random.Random(seed)
    grid = list(itertools.product(kinds, FAULTS, STAGES, (True, False)))
    while True:
        rng.shuffle(grid)
        for kind, fault, stage, has_backup in grid:
            yield Case(
                kind,
                fault,
                stage,
                backup=rng.choice(list(FAKES)) if has_backup else None,
                is_lasting=rng.random() < 0.7,
                is_live=rng.random() < 0.5,
                sentences=tuple(
                    "".join(rng.choices(_SYLLABLES, k=rng.randint(3, 6)))
                    for _ in range(rng.choice((1, 1, 2)))
                ),
                tail_seconds=rng.choice((0.1, 0.7)),
                has_chime=rng.random() < 0.4,
                drops_db=(rng.choice((0, 0, 10)), rng.choice((0, 10, 20))),
            )


async def run_case(case, folder, **settings):
    """On a server of its own, so that no earlier failure has put the faulty vendor to rest."""
    async with contextlib.AsyncExitStack() as stack:
        kinds = filter(None, (case.kind, case.backup))
        vendors = [await stack.enter_async_context(FAKES[kind](_TIMING)) for kind in kinds]
        faulty = vendors[0]
        for vendor in vendors if case.has_chime else ():
            vendor.ear = functools.partial(_DeafToChime, vendor.ear)
        # With two sentences, the fault comes once the first is closed: half a command is in hand.
        after = len(case.sentences) - 1 if case.stage in ("audio", "finish") else 0
        if case.kind in ("huawei", "openai"):
            after = 0  # They close nothing before the end.
        faulty.inject(case.fault, case.stage, None if case.is_lasting else 1, after)
        tables = [vendor.config(name=f"p{number}") for number, vendor in enumerate(vendors)]
        async with embedded(folder, *tables, text="verbatim", **settings) as server:
            answer = await ask(server, case.audio, speed=1 if case.is_live else None)
        return Result(case, answer, _problem(case, answer, vendors))


def _problem(case, answer, vendors):
    is_port_closed = (case.fault, case.stage, case.is_lasting) == ("refused", "connect", True)
    if answer.text is None and (case.backup or not answer.code):
        return f"lost: {answer.error}"
    if answer.text is not None and answer.text != "".join(case.sentences):
        return f"wrong: {answer.text!r}"
    if violations := [violation for vendor in vendors for violation in vendor.violations]:
        return f"forbidden by the vendor: {violations}"
    if not (vendors[0].fired or is_port_closed):
        return "the fault never struck"
    return None


async def run_cases(chosen, folder, at_once, **settings):
    room = asyncio.Semaphore(at_once)

    async def run(number, case):
        async with room:
            return await run_case(case, folder / str(number), **settings)

    return await asyncio.gather(*itertools.starmap(run, enumerate(chosen)))
