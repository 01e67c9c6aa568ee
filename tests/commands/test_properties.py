"""What holds for any text."""

import math
import re
from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.agent.homes import grammar
from wyoming_cloudasr.commands.ending import judge_wholeness
from wyoming_cloudasr.commands.repair.repairer import Repairer
from wyoming_cloudasr.commands.wholeness import Wholeness

from .judge import Home, words


def utterances(pieces, separator):
    return st.lists(st.sampled_from(pieces.split("|")), max_size=7).map(separator.join)


NAMES = "筒灯|布帘|吧台灯|客厅|2号灯|十号灯|LED灯带|灯(左)|請勿打擾|Lamp 2|Spot Ten|TV|Nightstand"
CHINESE = utterances(
    "打开|打开|关闭|關掉|把|的|调到|亮度|温度|筒灯|桶灯|步帘|不帘|吧台灯|客听|二号灯|四号灯|10号登"
    "|l e d 灯带|灯（左）|请勿打扰|不|不要|别|没|嗯|请|帮我|一下|吧|了|吗|2|２６|3.5|十|五|-|℃|%"
    "|，|。|？| |“|天气|后|著",
    "",
)
ENGLISH = utterances(
    "turn on|turn off|set|the|to|lamp|lamp two|lamp three|spot 10|T.V.|night stand|Um,|just|thanks"
    "|not|don't|never|no|2|５|ten|21°C|%|,|.|please",
    " ",
)
SPOKEN = st.one_of(
    st.tuples(CHINESE, st.sampled_from(["zh-CN", "zh-TW"])),
    st.tuples(ENGLISH, st.just("en")),
)
VALUES = {"二": "2", "四": "4", "五": "5", "十": "10", "two": "2", "three": "3", "ten": "10"}
many = settings(max_examples=200, deadline=None)


@cache
def repairer(language):
    return Repairer(grammar(language), (), NAMES.split("|"))


def repair(text, language):
    return repairer(language).repair(text)


def numbers(text):
    found = re.findall(r"[\d.]*\d|[二四五十]+|two|three|ten", text.lower())
    return [VALUES.get(number, words(number)) for number in found]


def found(pattern, text):
    return re.findall(pattern, text.lower().translate(str.maketrans("別沒開關閉", "别没开关闭")))


@many
@given(SPOKEN)
def test_a_second_repair_changes_nothing(spoken):
    text, language = spoken
    once = repair(text, language)
    assert repair(once, language) == once


@many
@given(SPOKEN)
def test_numbers_are_kept(spoken):
    assert numbers(repair(*spoken)) == numbers(spoken[0])


@many
@given(SPOKEN)
def test_negations_and_the_direction_of_verbs_are_kept(spoken):
    pattern = r"[不别没勿开关]|\b(?:not|don't|never|no|on|off)\b"
    assert set(found(pattern, repair(*spoken))) == set(found(pattern, spoken[0]))


@cache
def home(language):
    return Home(language, dict.fromkeys(NAMES.split("|"), "light"), ["客厅"])


@many
@given(SPOKEN)
def test_the_grammar_matches_as_plain_hassil_does(spoken):
    text, house = spoken[0], home(spoken[1])
    meaning = house.repairer.search(text, None, math.inf).understand(text)
    assert (meaning and meaning.intent) == (house.understand(text) or [None])[0]


ANYTHING = st.text(st.characters()) | st.text("零〇一幺两十百千点分之下0９²İß°℃-.:'{}( 灯\ud800")


@many
@given(ANYTHING, st.sampled_from(["zh-CN", "zh-TW", "en"]), st.lists(ANYTHING, max_size=3))
def test_no_text_or_name_raises(text, language, names):
    odd = Repairer(grammar(language), (), [*names, text], names, [f"{it} = x" for it in names])
    for said in (text, "请打开" + text):
        for one in (odd, repairer(language)):
            assert isinstance(one.repair(said), str)
            assert judge_wholeness(one, said) in Wholeness
