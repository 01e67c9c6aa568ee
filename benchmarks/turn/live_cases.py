"""The turns of the live benchmark. Each has the recordings that the fake vendor must know."""

from dataclasses import dataclass

import numpy as np

from tests.fakes.lessons import Library
from wyoming_cloudasr.commands.wholeness import Wholeness

from . import scenes, voices
from .cases import FALSE_WAKE, FREE, GOES_ON, HESITATION, OPEN, SETTLED, TALK

LANGUAGES = {"en-US": "English", "zh-CN": "Mandarin", "fr-FR": "French"}
ANY_COMMAND = "Any command"
# A bar marks the pause.
_PAUSED = {
    "en-US": {
        GOES_ON: (
            "turn off lights | in the Office",
            "what's the weather like | in New York",
            "what's the temperature | of the EcoBee",
            "pause | timer",
        ),
        HESITATION: (
            "set a timer for | 5 minutes",
            "set Kitchen lights to | green",
            "turn off | lights in the Office",
            "lock the | Front Door",
            "what is the | Outdoor Humidity",
        ),
    },
    "zh-CN": {
        GOES_ON: (
            "打开书房灯|带",
            "关闭书房灯|带",
            "暂停|计时器",
        ),
        HESITATION: (
            "打开|客厅的灯",
            "把卧室的灯|关掉",
            "设置五分钟的|计时器",
            "关闭|窗帘",
            "请帮我把客厅里的|落地灯打开",
        ),
    },
}
_PAUSE_MS = {GOES_ON: 900, HESITATION: 1400, FREE: 800}
_TURNS = 5


@dataclass(frozen=True)
class LiveTurn:
    case: str
    scene: scenes.Scene
    library: Library


def _turn(case, scene, *heard):
    return LiveTurn(case, scene, Library(map(voices.lesson_of, heard)))


async def turns(language, wholeness):
    random = np.random.default_rng(0)
    commands = voices.commands(language)
    if language not in _PAUSED:
        for voice in commands:
            yield _turn(ANY_COMMAND, scenes.plain(voice, random), voice)
        return
    questions = voices.questions(language)
    by_text = {voice.text: voice for voice in commands}
    for voice in commands:
        is_settled = await wholeness(voice.text, language, ()) is Wholeness.WHOLE
        yield _turn(SETTLED if is_settled else OPEN, scenes.plain(voice, random), voice)
    if first := by_text.get("set a timer for 5 minutes"):
        second = by_text["set a timer for 30 seconds"]
        yield _turn(GOES_ON, scenes.continued(first, random, second, 2, 900), first, second)
    for case, texts in _PAUSED[language].items():
        for marked in texts:
            text = marked.replace(" |", "").replace("|", "")
            voice = by_text.get(text) or voices.synthesised(text)
            after = len(voices.tokens(marked.partition("|")[0]))
            yield _turn(case, scenes.paused(voice, random, after, _PAUSE_MS[case]), voice)
    for voice in questions[-_TURNS:]:
        after = (len(voice.words) + 2) // 2
        yield _turn(FREE, scenes.paused(voice, random, after, _PAUSE_MS[FREE]), voice)
    for voice in commands[:: len(commands) // _TURNS][:_TURNS]:
        talkers = [talker for talker in questions if talker.name != voice.name]
        scene = scenes.plain(voice, random, lead_ms=1500)
        yield _turn(TALK, scenes.with_talk(scene, talkers, 0), voice, *talkers)
    silence = scenes.spoiled(scenes.false_wake_up(commands[0], random), random, has_chime=True)
    yield _turn(FALSE_WAKE, silence, commands[0])
