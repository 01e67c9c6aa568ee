"""Repair in the running server, wherever the names come from. The cases are model-written."""

import random
from array import array

import pytest
from wyoming.event import Event

from tests.fakes import FakeDashScope, silence, speak
from tests.fakes.upstream import FakeWyoming, WyomingSession
from tests.support import ask, embedded, serving
from tests.support.control import paired

ENTITIES = {
    **dict.fromkeys(["筒灯", "书房台灯", "Foyer Light"], "light"),
    **dict.fromkeys(["电视", "TV"], "media_player"),
    "智能插座": "switch",
    "扫地机器人": "vacuum",
    "吊扇": "fan",
    "前门": "cover",
}
PLACES = {**dict.fromkeys(["客厅", "厨房", "浴室"], "area"), "二": "floor"}
SETTINGS = {"wake_words": ["小白小白"], "replacements": ["fire light = Foyer Light"]}
HOME = {
    "names": [
        *({"text": name, "kind": "entity", "domain": it} for name, it in ENTITIES.items()),
        *({"text": name, "kind": kind} for name, kind in PLACES.items()),
    ],
    "triggers": ["请把灯打开", "please kill the lights"],
    "custom_sentences": {
        "zh-CN": [{"intents": {"Feed": {"data": [{"sentences": ["给猫咪喂饭", "请开电视"]}]}}}],
        "en": [{"intents": {"Quiet": {"data": [{"sentences": ["silence the {name}"]}]}}}],
    },
}

# What is heard, and after a > what is sent if that differs.
FOR_ANY_NAMES = {
    "zh-CN": """
        把厨房的灯改成蓝色>把厨房灯调到蓝色|关掉我的智能插座>关掉智能插座|关掉浴室里的灯>关掉浴室的灯
        请关灯>关灯|你能关灯吗>关灯|嗯，开灯>开灯|咳咳。打开客厅的灯。>打开客厅的灯。
        你好小智，打开书房胎灯>打开书房台灯|小白小白，开灯>开灯|客厅灯已打开。关闭电视。>关闭电视。
        打开筒灯。😊>打开筒灯。|[breath]开灯>开灯|下1首>下一首|嗯。|。。。>
        打开电台|打开两门|打开书房彩灯|不要开灯|明天开灯|如果天黑就开灯|他说开灯|嗯，讲个笑话吧
        """,
    "zh-TW": "關閉電燈>關閉燈|打開吊扇|不要開燈",
    "en-US": """
        turn turn on the tv>turn on the tv|turn on the fire light>turn on the Foyer Light
        set a timer for 1.5 hours>set a timer for 1 hour 30 minutes|Um, don't turn on the TV.
        """,
}
FOR_A_KNOWN_HOME = {
    "zh-CN": "打开扫地机器人>启动扫地机器人|请把灯打开|请开电视|嗯，给猫咪喂饭吧>给猫咪喂饭",
    "en-US": "please kill the lights|silence the TV|Um, silence the T.V.>silence the TV.",
}


async def mismatches(server, tables, **request):
    wrong = []
    for language, table in tables.items():
        for case in (it for line in table.strip().splitlines() for it in line.strip().split("|")):
            heard, sent = case.split(">")[0], case.split(">")[-1]
            if (
                text := (
                    await ask(
                        server, silence(0.5) + speak(heard) + silence(0.3), language, **request
                    )
                ).text
            ) != sent:
                wrong.append((heard, text))
    return wrong


async def test_with_the_home_that_the_component_sends(tmp_path):
    async with (
        FakeDashScope() as vendor,
        serving(tmp_path, vendor.config()) as server,
        paired(server) as control,
    ):
        assert await control.apply(settings=SETTINGS, home=HOME) is None
        assert await mismatches(server, FOR_ANY_NAMES) == []
        assert await mismatches(server, FOR_A_KNOWN_HOME) == []
        assert (await ask(server, speak("<|zh|>开灯"))).text == "开灯"


@pytest.mark.parametrize(
    ("written", "sent"), [("嗯。", ""), ("字幕由Amara.org社区提供", ""), ("开灯😊", "开灯")]
)
async def test_only_what_is_typical_of_silence_is_dropped(tmp_path, monkeypatch, written, sent):
    def answer(session):
        session.send(Event("transcript", {"text": written}))

    monkeypatch.setattr(WyomingSession, "send_finished", answer)
    hiss = array("h", random.Random(1).choices(range(-60, 60), k=32000)).tobytes()
    async with FakeWyoming() as vendor, embedded(tmp_path, vendor.config()) as server:
        assert (await ask(server, hiss)).text == sent


@pytest.mark.parametrize("source", ["file", "request", "released component"])
async def test_with_names_that_have_no_domain(tmp_path, source):
    names = [*ENTITIES, *PLACES]
    settings = SETTINGS | ({"names": names} if source == "file" else {})
    request = {"transcript_names": names} if source == "request" else {}
    async with FakeDashScope() as vendor, serving(tmp_path, vendor.config(), **settings) as server:
        if source == "released component":
            async with paired(server) as control:
                assert await control.apply(names=names) is None
        assert await mismatches(server, FOR_ANY_NAMES, **request) == []
