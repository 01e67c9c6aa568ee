"""The exact text that comes out. The cases are model-written."""

from functools import cache

import pytest

from .judge import Home

NAMES = {
    "zh-CN": {
        **dict.fromkeys(["筒灯", "Ｘ１灯", "书房台灯"], "light"),
        "智能插座": "switch",
        "电视": "media_player",
        "扫地机器人": "vacuum",
        "大门": "lock",
        "窗帘": "cover",
        "回家": "scene",
        "26℃模式": "scene",
        " ": "light",
        "!!": "light",
    },
    "zh-TW": {"吊扇": "fan", "檯燈": "light", "筒灯": "light"},
    "en": {"TV": "media_player", "Foyer Light": "light", "Roomba": "vacuum", "Front Door": "lock"},
}
AREAS = {"zh-CN": ["客厅", "厨房", "浴室", "车库"], "zh-TW": ["客廳"], "en": ["Kitchen"]}


@cache
def home(language, *triggers):
    return Home(
        language,
        NAMES[language],
        AREAS[language],
        ["二"],
        triggers,
        wake_words=["小白小白"],
        replacements=["fire light = Foyer Light", "大盒子 = 电视", "door = Front Door"],
    )


def pairs(language, table):
    return [(language, *line.strip().split(" > ")) for line in table.strip().splitlines()]


@pytest.mark.parametrize(
    ("language", "heard", "repaired"),
    pairs(
        "zh-CN",
        """
        打开扫地机器人 > 启动扫地机器人
        把扫地机器人打开。 > 启动扫地机器人。
        把厨房的灯改成蓝色 > 把厨房灯调到蓝色
        灯光调到五成 > 把这里亮度调到50%
        关掉我的智能插座 > 关掉智能插座
        关掉浴室里的灯 > 关掉浴室的灯
        请关灯 > 关灯
        太暗了，开灯 > 开灯
        客厅八成亮度 > 把客厅亮度调到80%
        请在客厅开灯 > 打开客厅的灯
        给智能插座断电 > 关闭智能插座
        你能关灯吗？ > 关灯
        可以帮我开一下灯吗？ > 开灯
        把灯都关了吧 > 关闭所有的灯
        打开，打开电视 > 打开电视
        嗯，开灯 > 开灯
        咳咳。打开客厅的灯。 > 打开客厅的灯。
        你好小智，打开桶灯 > 打开筒灯的开关
        你好小志，开灯 > 开灯
        小白小白，开灯 > 开灯
        客厅灯已打开。关闭电视。 > 关闭电视。
        还有什么可以帮您的吗？打开电视。 > 打开电视。
        帮你的吗？打开电视。 > 打开电视。
        下1首 > 下一首
        帮我设置1.5小时计时器 > 设置1小时30分钟计时器
        帮我设置5分钟计时器 > 设置5分钟计时器
        取消所有的计时器 > 取消所有计时器
        请打开大盒子 > 打开电视
        明天７：３０有２６．５℃，對嗎？ > 明天7:30有26.5度，对吗？
        乾隆很著名，燈開著，衣服乾了。 > 乾隆很著名，灯开着，衣服干了。
        """,
    )
    + pairs(
        "zh-TW",
        """
        關閉電燈 > 關閉燈
        可以幫我關燈嗎 > 關燈
        可以關燈嗎 > 關燈
        打开吊扇 > 打開吊扇
        请打开台灯 > 打開檯燈的開關
        为什么要打开吊扇？ > 為什麼要打開吊扇？
        皇后的头发，十分钟后就好。 > 皇后的頭髮，十分鐘後就好。
        筒灯为什么不亮？ > 筒灯為什麼不亮？
        """,
    )
    + pairs(
        "en",
        """
        Make the kitchen lights purple > set the Kitchen color to purple
        brightness 30 percent > set the brightness to 30%
        turn turn on the tv > turn on the tv
        Um, turn on the T.V. > turn on the TV.
        Okay Nabu, turn on the Roomba. > start the Roomba.
        Turn the Roomba on > start the Roomba
        Turned on the lights. Turn off the TV. > Turn off the TV.
        Anything else? Turn off the TV. > Turn off the TV.
        Would you mind turning off the TV? > turn off the TV
        set a timer for 1.5 hours > set a timer for 1 hour 30 minutes
        Turn on the fire light. > Turn on the Foyer Light.
        Um, lock the front door > lock the front door
        Campfire light, fire light? > Campfire light, Foyer Light?
        """,
    ),
)
def test_repaired_text(language, heard, repaired):
    assert home(language).repair(heard) == repaired


MUST_STAY = {
    "zh-CN": """
        打开筒灯。|打开Ｘ１灯。|为什么26℃模式不凉快？|乾隆很著名，衣服乾著呢。|打开电台|打开两门|打开2门
        不要开灯|别开灯|请不要关灯|嗯，不开灯|先别关电视|我不想关灯|不用开灯了|开灯，不对|没开灯|开不开灯
        明天开灯|等一下开灯|等下关灯|一会儿关灯|晚上请关灯|八点打开扫地机器人|五分钟，关灯|再开灯吧
        如果天黑就开灯|要是大门已打开，关灯|等电视已关闭，关灯|我回家就开灯|开灯的话|关灯之前|关灯后
        除了厨房关掉所有的灯|关掉所有的灯，除了厨房|关掉其他的灯|只开筒灯|关掉一个灯|关掉孩子的房间的灯
        灯能关吗|要关灯吗|我可以开灯吗|可以打开大门吗|怎么打开扫地机器人|谁打开了电视|你关灯了吗|开灯吗
        你能开灯了吗|请问开灯吗|嗯，大门打开？|你现在打开大门？|嗯，电视关了。|我关了电视|我要关灯了
        我把电视关了|你把电视关了吗|你把电视关了|他说开灯|妈妈让我关灯|我说了关灯|小爱同学说开灯
        把开灯翻译成英文|帮我写一首关于开灯的诗|嗯，给我讲个笑话吧|你好小智，今天有什么新闻
        启动大门|关闭车库|关掉浴室|打开客厅|关闭扫地机器人|打开书房彩灯|回家吧|我想回家|请打开筒灯，电视
        嗯，打开桶灯，关闭电视。|你好，谢谢|客厅不开灯|客厅开灯了|我在客厅开灯|帮我|请你|你好小智|你帮我关灯了|你帮我把电视关了？|电视给我打开了
        """,
    "zh-TW": "打開吊扇|不要開燈|請不要關閉電燈|電燈關了嗎|明天關閉電燈",
    "en": """
        Turn on the TV.|Don't turn on the Roomba.|Never turn on the TV|Um, do not turn on the TV
        Turn on the Roomba at five|Turn on the Roomba tomorrow|Turn on the Roomba if I leave
        Turn off all the lights but the kitchen|Did you turn on the Roomba?|Should I turn on the TV?
        How do I turn on the Roomba|She said turn on the Roomba|I turn on the Roomba|Um, TV on?
        I just shut off the TV|I just put the TV on|Turn off the Roomba|Disable the front door
        Uh-uh, unlock the front door|Turn a light off|Um, play some jazz|Okay, tell me a joke.
        It was 21℃ today, um, I think.|In five minutes. Turn off the TV.|The TV just shut off.
        """,
}


@pytest.mark.parametrize(
    ("language", "text"),
    [
        (language, text)
        for language, table in MUST_STAY.items()
        for line in table.strip().splitlines()
        for text in line.strip().split("|")
    ],
)
def test_text_that_must_stay(language, text):
    assert home(language).repair(text) == text


@pytest.mark.parametrize(
    "text", ["请打开桶灯。", "嗯，开灯", "打開電視", "打开大盒子", "告诉大家，嗯，５点吃饭"]
)
def test_a_trigger_stays_as_heard(text):
    triggers = ["请打开桶灯", "嗯，开灯", "打開電視", "打开大盒子", "告诉大家{anything}"]
    assert home("zh-CN").repair(text) != text
    assert home("zh-CN", *triggers).repair(text) == text


@pytest.mark.parametrize(
    ("heard", "repaired"),
    [
        ("嗯，晚安。", "晚安。"),
        ("请给猫咪喂饭吧", "给猫咪喂饭"),
        ("我想睡觉", "我想睡觉"),
        ("不要给猫咪喂饭", "不要给猫咪喂饭"),
        ("嗯，告诉大家吃饭", "嗯，告诉大家吃饭"),
    ],
)
def test_repair_leads_to_a_trigger_but_not_through_a_wildcard(heard, repaired):
    house = home("zh-CN", "晚安", "睡觉", "给猫咪喂饭", "告诉大家{anything}")
    assert house.repair(heard) == repaired


def test_candidates_that_mean_different_things_change_nothing():
    assert Home("zh-CN", {"夜灯": "light"}).repair("打开业灯") == "打开夜灯"
    assert Home("zh-CN", {"夜灯": "light", "叶灯": "light"}).repair("打开业灯") == "打开业灯"


@pytest.mark.parametrize(
    ("language", "heard", "sent"),
    [
        ("zh-CN", "播放哪吒之魔童闹海", "播放哪吒之魔童闹海"),
        ("zh-CN", "播放哪吒", "播放哪吒"),
        ("zh-CN", "播放陈昇的歌", "播放陈昇的歌"),
        ("zh-CN", "播放陶喆的歌", "播放陶喆的歌"),
        ("zh-CN", "播放哪吒之魔童鬧海", "播放哪吒之魔童闹海"),
        ("zh-TW", "播放群星的秘密", "播放群星的秘密"),
        ("zh-TW", "請問這個够不够", "請問這個够不够"),
    ],
)
def test_only_a_text_in_the_other_script_is_converted(language, heard, sent):
    assert home(language).repair(heard) == sent


def test_only_the_values_of_a_built_in_sentence_become_digits():
    house = Home("zh-CN", {"一号灯": "light"}, triggers=["亮度调到五十"])
    assert house.repair("把一号灯亮度调到百分之一") == "把一号灯亮度调到百分之1"
    assert house.repair("设置一个一分钟计时器") == "设置一个1分钟计时器"
    assert house.repair("亮度调到五十") == "亮度调到五十"


def test_cantonese_gets_its_own_characters():
    assert Home("zh-HK", {}).repair("这个系统系咪坏咗？") == "這個系統係咪壞咗？"


def test_long_text_keeps_its_words():
    text = "嗯，打开桶灯，" * 500
    assert home("zh-CN").repair(text) == text


def test_it_gives_up_past_the_deadline():
    with pytest.raises(TimeoutError):
        home("zh-CN").repair("请开灯", deadline=0)
