"""Kinds of phrasing, judged by what Home Assistant does. The cases are model-written."""

from functools import cache

import pytest

from .judge import Home

DOMAINS = ("light", "switch", "switch", "media_player", "vacuum", "lock")
HOMES = {
    "en": ("Lamp 1|Plug|Oven|TV|Roomba|Gate", "Kitchen"),
    "zh-CN": ("台灯|智能插座|烤箱|电视|扫地机器人|大门", "厨房|阳台"),
    "zh-TW": ("檯燈|智慧插座|烤箱|電視|掃地機器人|大門", "廚房"),
}

# A sentence that Home Assistant knows, then other ways to say it.
ORDERS = {
    "en": """
        lights off: can I have the lights off?|off the lights|lights, turn off
        lights off: hi Jarvis turn off lights
        lights off: turn off the lights of my room|I need the lights to be turned off
        kitchen lights on: get the kitchen lights on|turn on the lights out in the kitchen
        plug off: power the plug down|set the plug to off|make the plug go off|plug turn off
        plug on: make sure the plug is on|power my plug up|turn on the plug device
        lamp 1 on: switch on lamp number one
        TV on: put the television on
        lights red: give me red lights|set lights to a red color|make the room red
        lights red: change the lights in this room to red
        kitchen red: change the lights to red in the kitchen|I want the kitchen lights to be red
        brightness to 50: set the lights at 50%|lights to half brightness|bring lights down to 50%
        kitchen brightness 100: raise the kitchen lights to full brightness
        start Roomba: Roomba on|tell the Roomba to clean|get my Roomba going|Roomba, start cleaning
        return Roomba: send the Roomba home|Roomba, go back to your dock
        volume up: louder please|pump up the volume|turn the sound up a little
        volume down: lower the volume|bring the volume down|make it quieter
        set volume to 40: volume forty percent|put the volume at 40%
        set TV volume to 20: set the volume on my TV to twenty
        mute: Alexa, mute|mute the sound|turn off the sound
        mute TV: put the TV on mute|silence the TV
        unmute TV: take the TV off mute
        pause: Okay Nabu, pause.|pause this song
        resume: continue playing
        next track: go to the next track|skip to the next one
        10 minute timer: give me a ten minute timer|count down ten minutes|set up a 10 min timer
        cancel timer: please cancel that timer|delete my timer|turn off the timer
        """,
    "zh-CN": """
        关闭厨房的灯: 去把厨房灯关了|关掉厨房那个灯|把我们厨房的灯关掉
        关灯: 把这屋的灯关了|请把房间里的照明关闭
        打开阳台的灯: 请打开我的阳台灯
        开灯: 点亮灯光
        关闭电视: 关掉电视机吧
        这里灯调到蓝色: 换成蓝色的灯光|把灯改成蓝的
        这里亮度调到50%: 把亮度调低到50%|把灯的亮度降到百分之五十
        启动扫地机器人: 地上脏了，开一下扫地机器人|用扫地机器人打扫一下
        音量调高: 大声一点|把音量调大点|请提高音量
        音量调低: 声音太大了，小点声|降低一下音量
        电视音量调低: 调小电视的声音
        电视静音: 把电视调成静音
        继续播放: 帮我继续播放音乐
        下一首: 换下一首歌
        设置5分钟计时器: 给我计时5分钟
        取消计时器: 把计时器取消掉|取消这个计时器
        """,
    "zh-TW": """
        打開智慧插座: 請開啟智慧型插座|讓智慧插座通電
        把檯燈設定為綠色: 把檯燈的顏色改成綠色
        把燈設定為藍色: 讓電燈變藍
        啟動掃地機器人: 掃地機器人開起來
        關燈: 嘿Siri關一下燈
        音量調高: 音量轉大聲|大聲一點
        設定5分鐘計時器: 幫我倒數五分鐘
        取消計時器: 把計時器取消掉|請幫我取消計時
        """,
}

TALK = {
    "en": """
        I need to clean the kitchen|Help me vacuum the kitchen|Okay, go back|I want to skip this
        Hey, the TV's on|I wish the kitchen green|Switch on the kitchen|Set off the plug
        Have the lights turned off?|Has the Roomba started?|Roomba on?|Send the Roomba back
        Get off the TV|Put the plug on the TV|Put the Roomba in the kitchen|Make sure the gate is on
        Volume 2|It's louder|Louder?|Lower the TV|Lower the kitchen lights 20%|Give me ten minutes
        Give me the green light|Can I have the TV?|Tell John to start the Roomba
        Put the lights on at 7
        """,
    "zh-CN": """
        我要打扫厨房|请继续|好的，继续|我要停止|我要去关灯|请打开烤箱灯|帮我把烤箱的灯关了
        请关闭所有台灯|灯变蓝了
        声音变大了|声音有点大|音量提高了|我把声音调大了|灯亮起来了|智能插座断电了|我想要蓝色的灯光
        """,
    "zh-TW": "我想打掃廚房|好的，繼續|麻煩打開烤箱燈|不要大聲一點",
}


@cache
def home(language):
    names, areas = HOMES[language]
    return Home(language, dict(zip(names.split("|"), DOMAINS, strict=True)), areas.split("|"))


def lines(tables):
    for language, table in tables.items():
        yield from ((language, line.strip()) for line in table.strip().splitlines())


@pytest.mark.parametrize(("language", "line"), list(lines(ORDERS)))
def test_an_order_reaches_its_intent(language, line):
    house = home(language)
    known, phrasings = line.split(": ")
    meant = house.understand(known)
    assert meant
    for heard in phrasings.split("|"):
        assert house.understand(house.repair(heard)) == meant, heard


@pytest.mark.parametrize(("language", "line"), list(lines(TALK)))
def test_talk_that_is_close_to_an_order_stays(language, line):
    texts = line.split("|")
    assert [home(language).repair(text) for text in texts] == texts
