"""Whether the words show that the speaker has finished."""

from functools import cache

import pytest

from wyoming_cloudasr.commands.ending import judge_wholeness
from wyoming_cloudasr.commands.wholeness import Wholeness

from .judge import Home

CHINESE = {"书房灯": "light", "书房灯带": "light", "筒灯": "light", "扫地机器人": "vacuum"}
ENGLISH = {"Desk Lamp": "light", "Desk Lamp 2": "light", "Roomba": "vacuum"}
CASES = {
    "zh-CN": {
        Wholeness.WHOLE: "打开筒灯。|嗯，请打开桶灯吧。|打开书房灯带|打开客厅的灯。|晚安。|嗯，晚安"
        "|打开扫地机器人。|把筒灯亮度调到50%|你能关灯吗？|把牛奶加到购物清单。",
        Wholeness.MAY_GO_ON: "打开书房灯。|请打开书房灯|把筒灯亮度调到二十|看电影|客厅灯关了",
        Wholeness.UNFINISHED: "打开。|打开客厅的。|关掉客厅。|把筒灯。|把筒灯亮度调到。|嗯。"
        "|你好小智。|帮我。|打开扫地。|打开筒灯，然后。|打开筒灯的|。|我想知道那个。|请帮我把",
        Wholeness.FREE_TEXT: "给我讲个笑话。|不要开灯。|好的。|红楼梦是谁写的？|明天北京会下雨吗"
        "|3|是|停|取消|客厅|这首歌是谁唱的",
    },
    "en": {
        Wholeness.WHOLE: "Turn on the kitchen lights.|Um, turn off the kitchen lights, thanks."
        "|Good night.|Add milk to my shopping list.|Set the desk lamp to 50%."
        "|Set a timer for 5 minutes and 30 seconds.",
        Wholeness.MAY_GO_ON: "Set a timer for 5 minutes.|Turn on the desk lamp."
        "|Turn off all of the lights.|Set a timer for 3 hours."
        "|Turn off the lights.|Set the desk lamp brightness to twenty.",
        Wholeness.UNFINISHED: "Turn on.|Turn on the.|Turn on the desk.|Turn off the kitchen.|Um."
        "|Okay Nabu.|Set a timer for.|Set a timer for five.|Turn on the kitchen lights and."
        "|What is the capital of.|Can you.|Play.",
        Wholeness.FREE_TEXT: "Tell me a joke.|Who wrote Hamlet?|Don't turn on the lights.|Yes."
        "|Play Yellow Submarine.|Kitchen.|Stop it.|7|Cancel.",
    },
    "fr": {
        Wholeness.WHOLE: "Éteins les lumières du salon.|Quelle heure est-il ?|Bonne nuit"
        "|Éteins s'il te plaît les lumières du 1er étage",
        Wholeness.MAY_GO_ON: "Allume la lumière.|Minuteur cinq minutes|Éteins la Liseuse",
        Wholeness.UNFINISHED: "Allume.|Éteins les lumières du|Minuteur cinq|Éteins la Liseuse du"
        "|Allume s'il te plaît la|Éteins les lumières du premier|Mets un minuteur de",
        Wholeness.FREE_TEXT: "Oui.|Non.|Raconte une blague|N'allume pas la lumière|Salon|Trois"
        "|Éteins les lumiaires du salon",
    },
    "ru": {
        Wholeness.WHOLE: "Выключи свет в зале.",
        Wholeness.MAY_GO_ON: "Выключи свет.|Поставь таймер на пять минут",
        Wholeness.UNFINISHED: "Выключи свет в|Поставь таймер на пять",
        Wholeness.FREE_TEXT: "Да.|Не выключай свет|Расскажи анекдот",
    },
}


@cache
def home(language, is_typed=True):
    if language == "en":
        return Home("en", ENGLISH, ["Kitchen"], triggers=["good night"], is_typed=is_typed)
    if language == "fr":
        lamps = {"Liseuse": "light", "Liseuse du fond": "light"}
        return Home("fr", lamps, ["Salon"], ["Premier étage"], ["bonne nuit"])
    if language == "ru":
        return Home("ru", {"Торшер": "light"}, ["Зале"])
    triggers = ["晚安", "看电影", "看电影模式"]
    return Home(language, CHINESE, ["客厅"], triggers=triggers, is_typed=is_typed)


@pytest.mark.parametrize(
    ("language", "text", "wanted"),
    [
        (language, text, wanted)
        for language, table in CASES.items()
        for wanted, texts in table.items()
        for text in texts.split("|")
    ],
)
def test_wholeness(language, text, wanted):
    assert judge_wholeness(home(language).repairer, text) is wanted


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("打开筒灯。", Wholeness.WHOLE),
        ("打开书房灯。", Wholeness.MAY_GO_ON),
        ("打开客厅。", Wholeness.UNFINISHED),
        ("扫地机器人。", Wholeness.MAY_GO_ON),
    ],
)
def test_names_with_no_domain(text, wanted):
    assert judge_wholeness(home("zh-CN", is_typed=False).repairer, text) is wanted
