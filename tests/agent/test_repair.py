"""Repair, judged by the service calls of the real Home Assistant. The cases are model-written."""

from functools import cache

import pytest

from .homes import repairer_for


def home(areas, entities):
    """The speaker is in the first area. An entity is "name/domain/area[/device class]"."""
    rows = [[*(part or None for part in row.split("/")), None] for row in entities.split(", ")]
    return {
        "areas": areas,
        "floors": [],
        "floor_of": {},
        "satellite": areas[0],
        "entities": [[[name], *details[:3]] for name, *details in rows],
        "triggers": ["请把灯打开", "please kill the lights"],
    }


CHINESE = (
    "主灯/light/客厅, 床头灯/light/卧室, 台灯/light/书房, 壁灯/light/, 顶灯/light/儿童房, "
    "电视/media_player/客厅, 客厅空调/climate/客厅, 冰箱/switch/厨房, 橱柜灯/light/厨房, "
    "热水器/switch/厨房, 大门/lock/, 窗帘/cover/客厅/curtain, 车库门/cover/车库/garage, "
    "扫地机器人/vacuum/客厅, 吊扇/fan/卧室"
)
ROOMS = ["客厅", "卧室", "书房", "儿童房", "厨房", "车库"]
TRADITIONAL = str.maketrans(
    "灯厅床头卧台书顶儿电视调厨橱柜热门帘车库扫机", "燈廳床頭臥檯書頂兒電視調廚櫥櫃熱門簾車庫掃機"
)
HOMES = {
    "zh-CN": home(ROOMS, CHINESE),
    **dict.fromkeys(
        ["zh-TW", "zh-HK"],
        home([it.translate(TRADITIONAL) for it in ROOMS], CHINESE.translate(TRADITIONAL)),
    ),
    "en": home(
        ["Lounge", "Bedroom", "Pool", "Hall", "Attic"],
        "Ceiling/light/Lounge, Lamp/light/Bedroom, Pool Glow/light/Pool, Pump/switch/Pool, "
        "Spots/light/Attic, Sony TV/media_player/Lounge, Nest/climate/Hall, "
        "Front Door/lock/Hall, Roomba/vacuum/Hall, Fridge/switch/Lounge",
    ),
}

# The calls, and after the > the texts that must make just these.
ORDERS = {
    "zh-CN": """
        turn_on 卧室/床头灯 > 帮我打开床头灯|打开床头灯|打开窗头灯|床头灯帮我开一下
        turn_on 书房/台灯 > 叮，打开台灯|打开台灯。打开台灯。|请打开书房的台灯
        turn_off /壁灯 > 关闭壁灯|把壁灯给我关了
        turn_on 客厅/电视 > 立马打开电视|电视可以帮我打开吗|电视机打开好不好|我想看新闻，打开电视
        turn_on 儿童房/顶灯 > 开一下儿童房的灯
        turn_off 儿童房/顶灯 > 关掉儿童房|关灯，儿童房的
        turn_on 客厅/主灯 > 点亮灯光|太暗了开灯
        turn_on 客厅/客厅空调 > 打开空调|太热了，打开空调|开空调吧，好热啊|可以打开空调吗
        set_temperature 客厅/客厅空调 {"temperature": 28.0} > 空调调高到28度|把空调调到二十八度
        turn_on 书房/台灯 {"brightness_pct": 50.0} > 把台灯调到百分之五十|把台灯亮度调到百分之五十
        turn_on 客厅/主灯 {"brightness_pct": 50.0} > 把灯调暗到50%|灯光调到五成
        media_pause 客厅/电视 > 暂停音乐
        turn_off 厨房/冰箱 > 帮我把冰箱的电源关上|请关闭冰箱
        turn_on 厨房/热水器 > 可以帮我打开热水器吗|我想打开热水器
        unlock /大门 > 请帮我打开大门|你能打开大门吗？
        close_cover 客厅/窗帘 > 太晒了，把窗帘拉上
        start 客厅/扫地机器人 > 地上有点脏，打开扫地机|让扫地机器人工作吧
        HassStartTimer {"seconds": "5400.0"} > 帮我定一个一个半小时的计时器
        trigger > 请把灯打开
        """,
    "zh-TW": """
        turn_on 臥室/床頭燈 > 幫我打開床頭燈|打開床頭燈|打开床头灯
        turn_on 客廳/客廳空調 > 太熱了，幫我開冷氣
        turn_on 書房/檯燈 {"brightness_pct": 50.0} > 檯燈調暗到五成
        """,
    "zh-HK": """
        turn_on 臥室/床頭燈 > 唔該幫我開床頭燈
        set_temperature 客廳/客廳空調 {"temperature": 24.0} > 冷氣調低到24度
        """,
    "en": """
        turn_off Bedroom/Lamp > Um, turn the lamp off|Turn the lamp off|Kill the lamp
        turn_on Bedroom/Lamp {"brightness_pct": 20.0} > Dim the lamp to 20%
        set_temperature Hall/Nest {"temperature": 65.0} > Turn up the heat to 65|Heat to 65
        set_temperature Hall/Nest {"temperature": 70.0} > Set the temperature to 70|Make it 70°
        turn_off Attic/Spots > Turn off the attic
        turn_on Lounge/Sony TV > Ding. Put the television on.|Turn on the TV, turn on the TV
        turn_on Lounge/Ceiling > It's too dark in here, put the lights on
        HassCancelTimer {} > Clear the timer|Turn my timer off|Delete that timer
        start Hall/Roomba > Turn on the vacuum
        lock Hall/Front Door > Secure the front door
        trigger > please kill the lights
        """,
}

# Repair adds no action to these. In English, Home Assistant's fuzzy matcher has some of its own.
NO_ORDERS = {
    "zh-CN": """
        谢谢你帮我打开大门|谢谢你，帮我打开大门|多谢你打开电视|他说打开电视|我打算打开电视|我要去开空调
        我把空调关了|空调关了|你帮我打开大门啦|我想打开大门|太热了，打开大门|可以打开大门吗|启动大门
        大門打開？|打开车库|太闷了，打开车库门|可以关闭冰箱吗？|把冰箱关上|帮我关一下冰箱|太吵了，关掉冰箱
        关掉厨房|关掉车库|关掉儿童房的|太热就打开空调|太热的时候，打开空调|天黑了开灯|卧室太热了，打开空调
        十点打开空调|打开空调，算了|打开空调，关灯|打开电视，我想看周杰伦的演唱会|打开空调的制冷模式
        空调调高两度|空调风速调到最大|空调能调到16度吗|打开卧室的空调|请打开客厅的床头灯|帮我打开射灯
        好的，马上打开大门|好的，这就把车库门打开|好的，马上关灯|把我房间的灯关了|把这屋的吊扇关了
        开空调吧，不用了|把车库门拉起来|空调现在26度|空调16度，太冷了|这么热你关空调|冰箱需要断开电源
        清洁扫地机器人|请关闭所有台灯|帮我关闭电源灯
        """,
    "zh-TW": "謝謝你幫我打開大門|把冰箱關上|我剛剛把電視關了",
    "en": """
        Turn off the pool|Turn off the hall|Thanks for unlocking the front door|Close the fridge
        We'll turn on the TV|I just shut off the TV|It's too hot, unlock the front door|Make it 70
        Turn the heat up 5 degrees|Turn the heat on at 18|Set the heat to 65 at ten|Turn on the heat
        Okay, turning off the fridge now|Yeah, just put the pump on|Nest at 80 again
        Turn off the music on the TV|Um, turn on the Roomba in the hall tomorrow
        """,
}


@cache
def repair(language, integration="0.3"):
    return repairer_for(HOMES[language], language, integration).repair


def rows(tables):
    return [
        (language, row.strip())
        for language, table in tables.items()
        for row in table.strip().splitlines()
    ]


@pytest.mark.parametrize(("language", "row"), rows(ORDERS))
def test_an_order_makes_its_calls_and_gets_a_reply(agent, language, row):
    call, texts = row.split(" > ")
    for heard in texts.split("|"):
        deed = agent.act(HOMES[language], language, repair(language)(heard))
        assert (heard, deed.calls, deed.fault) == (heard, [call], None)
        assert "Error" not in deed.reply


@pytest.mark.parametrize(("language", "row"), rows(NO_ORDERS))
def test_what_is_no_plain_order_gains_no_call(agent, language, row):
    for heard in row.split("|"):
        sent = repair(language)(heard)
        before, after = (agent.act(HOMES[language], language, it).calls for it in (heard, sent))
        assert (heard, after) == (heard, before)


@pytest.mark.parametrize(
    ("language", "heard", "call"),
    [
        ("zh-CN", "帮我打开床头灯", "turn_on 卧室/床头灯"),
        ("en", "Um, turn the lamp off", "turn_off Bedroom/Lamp"),
    ],
)
def test_a_lamp_is_found_with_an_integration_that_sends_no_areas(agent, language, heard, call):
    assert agent.act(HOMES[language], language, repair(language, "0.2")(heard)).calls == [call]
