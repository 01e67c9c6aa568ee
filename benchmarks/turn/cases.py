"""The study's kinds of turn. Each draws a scene, or None if its voice does not fit."""

import json
from dataclasses import dataclass
from functools import cache

from wyoming_cloudasr.commands.wholeness import Wholeness

from . import scenes, voices

SETTLED, OPEN = "Settled command", "Command that could change"
GOES_ON, SOFTLY = "The same, going on after 0.9 s", "Command that goes on 10 to 15 dB softer"
SOFTLY_LATER = "The same, softer after 0.5 to 0.9 s"
HESITATION = "1.4 s hesitation"
FREE, UNSCRIPTED, ANSWER = "Free text", "Unscripted turn", "Short answer"
MUSIC, TALK, TALK_QUESTION = "Command over music or clatter", "Television", "Television, free text"
FALSE_WAKE = "False wake-up"
_COMMANDS = Wholeness.WHOLE, Wholeness.MAY_GO_ON


@dataclass(frozen=True)
class Draw:
    """The voices of one language, and the grammar that judges their words."""

    commands: list
    free: list
    answers: list
    wholeness: object
    random: object
    is_set_aside: bool

    def one(self, items):
        return items[self.random.integers(len(items))]

    async def command(self, *wanted):
        voice = self.one(self.commands)
        return voice if await self.wholeness(voice.text) in wanted else None

    def more(self, voice, pause_ms, gain_db):
        other = self.one(self.commands)
        count = min(len(other.words), int(self.random.integers(2, 5)))
        return scenes.continued(voice, self.random, other, count, pause_ms, gain_db)


async def _settled(draw):
    return (voice := await draw.command(Wholeness.WHOLE)) and scenes.plain(voice, draw.random)


async def _open(draw):
    return (voice := await draw.command(Wholeness.MAY_GO_ON)) and scenes.plain(voice, draw.random)


async def _goes_on(draw):
    voice = await draw.command(Wholeness.MAY_GO_ON)
    return voice and draw.more(voice, 900, draw.random.uniform(-4, 2))


async def _softly(draw):
    voice = await draw.command(*_COMMANDS)
    return voice and draw.more(
        voice, int(draw.random.integers(50, 400)), draw.random.uniform(-15, -10)
    )


async def _softly_later(draw):
    voice, random = await draw.command(Wholeness.MAY_GO_ON), draw.random
    return voice and draw.more(voice, int(random.integers(500, 900)), random.uniform(-15, -10))


async def _hesitation(draw):
    voice = draw.one(draw.commands)
    after = int(draw.random.integers(1, max(len(voice.words), 2)))
    start = "".join(word.text for word in voice.words[:after])
    fits = after < len(voice.words) and await draw.wholeness(start) is Wholeness.UNFINISHED
    return scenes.paused(voice, draw.random, after, 1400) if fits else None


async def _free(draw):
    return scenes.plain(draw.one(draw.free), draw.random)


@cache
def _shapes(is_set_aside):
    lines = (voices.TURNS / "spontaneous.jsonl").read_text().splitlines()
    return [json.loads(it) for at, it in enumerate(lines) if (at % 3 == 2) == is_set_aside]


async def _unscripted(draw):
    first = draw.one(draw.free)
    talkers = [first, *(draw.one(draw.free) for _ in range(12))]
    return scenes.unscripted(talkers, draw.one(_shapes(draw.is_set_aside)), draw.random)


async def _answer(draw):
    return scenes.plain(draw.one(draw.answers), draw.random)


async def _music(draw):
    if voice := await draw.command(*_COMMANDS):
        noise = voices.noise(draw.one(["music", "song", "kitchen"]))
        return scenes.with_noise(scenes.plain(voice, draw.random), noise, draw.random)
    return None


def _before_a_television(voice, draw):
    scene = scenes.plain(voice, draw.random, lead_ms=int(draw.random.integers(500, 1500)))
    talkers = [it for it in (draw.one(draw.free) for _ in range(12)) if it.name != voice.name]
    return scenes.with_talk(scene, talkers, 0) if talkers else None


async def _talk(draw):
    return (voice := await draw.command(*_COMMANDS)) and _before_a_television(voice, draw)


async def _talk_question(draw):
    return _before_a_television(draw.one(draw.free), draw)


async def _false_wake(draw):
    return scenes.false_wake_up(draw.one(draw.commands), draw.random)


CASES = {
    SETTLED: _settled,
    OPEN: _open,
    GOES_ON: _goes_on,
    SOFTLY_LATER: _softly_later,
    SOFTLY: _softly,
    HESITATION: _hesitation,
    FREE: _free,
    UNSCRIPTED: _unscripted,
    ANSWER: _answer,
    MUSIC: _music,
    TALK: _talk,
    TALK_QUESTION: _talk_question,
    FALSE_WAKE: _false_wake,
}
