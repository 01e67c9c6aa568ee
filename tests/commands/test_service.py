"""What the service loads and when, and that nothing it does can lose or delay a text."""

import asyncio
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest
from hassil import string_matcher

from tests.agent.homes import grammar
from wyoming_cloudasr.commands import service
from wyoming_cloudasr.commands.grammar import matcher
from wyoming_cloudasr.commands.repair.repairer import Repairer
from wyoming_cloudasr.commands.service import RepairService
from wyoming_cloudasr.commands.wholeness import Wholeness
from wyoming_cloudasr.config.home import Agent, Home, Name

MANY_NAMES = [*(f"备用插座{number}" for number in range(200)), "走廊壁灯"]


def config(home=None, **settings):
    usual = {"text": "repair", "end_of_turn": "client", "early_answer": False}
    lists = {"names": [], "wake_words": [], "replacements": []}
    return SimpleNamespace(
        home=home or Home(), settings=SimpleNamespace(**usual | lists | settings)
    )


@pytest.fixture(autouse=True)
def loaded(monkeypatch):
    """The grammars that were asked for. They are shared between tests, and never late."""
    languages = []

    def load(language, triggers, _documents, answers):
        languages.append(language)
        return grammar(language, tuple(triggers), tuple(answers))

    monkeypatch.setattr(matcher, "Grammar", load)
    monkeypatch.setattr(service, "DEADLINE", 60)
    monkeypatch.setattr(service, "LOADING_WAIT", 60)
    return languages


async def started(home=None, **settings):
    repairs = RepairService()
    await repairs.learn(config(home, **settings))
    return repairs


async def test_only_languages_in_use_are_loaded_and_new_names_keep_the_grammar(loaded):
    repairs = await started(Home(languages=["zh-CN", "yo"]))
    assert loaded == ["zh-CN"]
    await repairs.expect("en-GB", [])
    await repairs.learn(config(names=["筒灯"]))
    assert await repairs.repair("打开桶灯", "zh", [], True) == "打开筒灯"
    assert loaded == ["zh-CN", "en"]


async def test_a_new_trigger_holds_at_once():
    repairs = await started()
    assert await repairs.repair("请开灯", "zh-CN", [], True) == "开灯"
    await repairs.learn(config(Home(triggers=["请开灯"])))
    assert await repairs.repair("请开灯", "zh-CN", [], True) == "请开灯"


async def test_a_typed_name_counts_over_the_same_name_with_no_domain():
    repairs = await started(Home([Name("小白", "entity", "vacuum")]), names=["小白"])
    assert await repairs.repair("打开小白", "zh-CN", ["小白"], True) == "启动小白"


@pytest.mark.parametrize(
    ("language", "answer", "heard"),
    [
        ("zh-CN", "关灯[吧]", "关灯吧。"),
        ("en-US", "yes [turn off the {it}]", "Yes, turn off the lights."),
    ],
)
async def test_an_answer_to_a_satellite_stays(language, answer, heard):
    assert await (await started()).repair(heard, language, [], True) != heard
    repairs = await started(Home(answers=[answer]), replacements=["灯 = 门", "lights = door"])
    assert await repairs.repair(heard, language, [], True) == heard


async def test_an_answer_that_takes_any_text_stops_no_repair():
    repairs = await started(Home(answers=["{genre}", "[play] {song}", "(unclosed", "a <rule>"]))
    assert await repairs.repair("请关灯", "zh-CN", [], True) == "关灯"


@pytest.mark.parametrize(
    ("heard", "sent"),
    [
        ("小声点。", "小声点。"),
        ("关掉厨房", "关掉厨房"),
        ("太暗了，请打开桶灯吧！", "太暗了，请打开筒灯吧！"),
        ("把筒灯亮度调到百分之五十", "把筒灯亮度调到百分之五十"),
        ("打开筒灯", "打开筒灯"),
        ("打开大盒子，音量５０％", "打开电视，音量５０％"),
        ("桶灯哪里有卖？", "桶灯哪里有卖？"),
    ],
)
async def test_an_llm_alone_gets_only_names_and_replacements(heard, sent):
    names = [
        Name("厨房", "area", id="kitchen"),
        Name("筒灯", "entity", "light", id="light.a", within="kitchen"),
        Name("主灯", "entity", "light", id="light.b"),
    ]
    repairs = await started(
        Home(names, agents={"zh-CN": [Agent.LLM]}), replacements=["大盒子 = 电视"]
    )
    assert await repairs.repair(heard, "zh-CN", [], True) == sent


@pytest.mark.parametrize(
    ("agents", "sent"),
    [
        ({}, "音量调低"),
        ({"zh-CN": [Agent.BUILT_IN, Agent.LLM_PREFERS_LOCAL], "en-US": [Agent.LLM]}, "音量调低"),
        ({"zh-CN": [Agent.BUILT_IN, Agent.LLM]}, "小声点"),
    ],
)
async def test_one_assistant_with_an_llm_alone_speaks_for_its_language(agents, sent):
    repairs = await started(Home(agents=agents))
    assert await repairs.repair("小声点", "zh-CN", [], True) == sent


async def test_verbatim_keeps_the_words_and_loads_only_for_the_end_of_turn(loaded):
    home = Home(languages=["zh-CN"])
    repairs = await started(home, text="verbatim", replacements=["灯 = 门"])
    await repairs.expect("zh-CN", [])
    assert await repairs.repair("嗯，请开灯。😊", "zh-CN", [], True) == "嗯，请开灯。"
    assert loaded == []
    await repairs.learn(config(home, text="verbatim", end_of_turn="server"))
    assert loaded == ["zh-CN"]
    assert await repairs.wholeness("请打开。😊", "zh-CN", []) is Wholeness.UNFINISHED


@pytest.mark.parametrize(
    ("heard", "language", "has_speech", "text"),
    [
        ("嗯。", "zh-CN", False, ""),
        ("嗯。", "zh-CN", True, "嗯。"),
        ("谢谢观看", "zh-CN", False, ""),
        ("开灯。", "zh-CN", False, "开灯。"),
        ("。？", "zh-CN", True, ""),
        ("[breath]", "de", True, ""),
        ("Äh, Licht im Flor an", "de", True, "Äh, Licht im Flur an"),
        ("請開燈", None, True, "請開燈"),
        ("現在幾點了", None, True, "現在幾點了"),
        ("嗯，开灯", None, True, "开灯"),
        ("Um, lights off", None, True, "lights off"),
        ("電気を２つ消して", None, True, "電気を２つ消して"),
    ],
)
async def test_texts(heard, language, has_speech, text):
    repairs = await started(replacements=["flor = Flur"])
    assert await repairs.repair(heard, language, [], has_speech) == text


@pytest.mark.parametrize("agent", Agent)
async def test_only_the_built_in_agent_has_settled_commands(agent):
    repairs = await started(Home(agents={"zh-CN": [agent]}))
    wanted = Wholeness.WHOLE if agent is Agent.BUILT_IN else Wholeness.MAY_GO_ON
    assert await repairs.wholeness("打开台灯", "zh-CN", ["台灯"]) is wanted


async def test_a_language_with_no_grammar_is_free_text():
    assert await (await started()).wholeness("Tan iná", "yo", []) is Wholeness.FREE_TEXT


@pytest.mark.parametrize(
    ("tag", "wanted"),
    [
        *[("fr-CA", "fr"), ("pt-BR", "pt-BR"), ("pt-PT", "pt"), ("de-CH", "de-CH")],
        *[("de-AT", "de"), ("no", "nb"), ("sr-Latn-RS", "sr-Latn"), ("sr", "sr"), ("yo", None)],
        *[("zh", "zh-CN"), ("zh-Hant", "zh-TW"), ("yue", "zh-HK"), ("en-GB", "en")],
    ],
)
def test_a_tag_gets_home_assistants_closest_language(tag, wanted):
    assert service._grammar_of(tag) == wanted


async def test_the_assistants_sentences_count_over_the_region_that_it_listens_in(loaded):
    repairs = await started(Home(languages=["pt"], agents={"pt-BR": [Agent.LLM]}))
    assert await repairs.wholeness("Que horas são", "pt-BR", []) is Wholeness.MAY_GO_ON
    assert loaded == ["pt"]


async def test_a_client_cannot_fill_the_memory_with_languages(loaded, monkeypatch):
    monkeypatch.setattr(service, "MOST_GUEST_LANGUAGES", 2)
    repairs = await started(Home(languages=["en-US"]))
    for language in ["af", "bn", "af", "ko", "en", "af", "bn"]:
        await repairs.expect(language, [])
    assert loaded == ["en", "af", "bn", "ko", "bn"]
    await asyncio.wrap_future(repairs._grammar_thread.submit(int))
    assert repairs._built.keys() == {"en", "af", "bn"}
    assert "en" in string_matcher._RANGE_TRIE_CACHE
    assert "ko" not in string_matcher._RANGE_TRIE_CACHE


@pytest.mark.parametrize(
    ("agent", "order", "question"),
    [
        (Agent.BUILT_IN, "Annule le minuteur", "quelle heure est-il"),
        (Agent.LLM_PREFERS_LOCAL, "Annule le minuteur", "Quel heure est-il"),
        (Agent.LLM, "Annule le minuter", "Quel heure est-il"),
    ],
)
async def test_the_nearest_sentence_gives_way_to_an_llm(agent, order, question):
    repairs = await started(Home(agents={"fr-FR": [agent]}))
    assert await repairs.repair("Annule le minuter", "fr-FR", [], True) == order
    assert await repairs.repair("Quel heure est-il", "fr-FR", [], True) == question


@pytest.mark.parametrize(
    ("home", "settings"),
    [
        (Home(), {"text": "verbatim"}),
        (Home(answers=["annule le minuter"]), {}),
        (Home(triggers=["annule le minuter"]), {}),
        (Home(triggers=["annule le minuteur"]), {}),
    ],
)
async def test_the_nearest_sentence_leaves_the_users_own_words(home, settings):
    repairs = await started(home, **settings)
    assert await repairs.repair("Annule le minuter", "fr", [], True) == "Annule le minuter"


async def test_the_log_says_why_a_text_was_rewritten(caplog):
    caplog.set_level("DEBUG")
    await (await started()).repair("Annule le minuter", "fr", [], True)
    assert 'the nearest sentence, with "minuter" for "minuteur"' in caplog.text


async def test_no_talk_is_left_out_in_a_language_whose_refusals_are_unknown():
    repairs = await started()
    assert await repairs.stands_alone("", "Lights off", "nice weather", "en", [])
    assert not await repairs.stands_alone("", "Allume la lumière", "non pas ça", "fr", [])


async def test_a_requests_many_names_delay_no_other_request(monkeypatch):
    release, index = threading.Event(), service._catalog

    def slow_index(names, language):
        assert len(names) == 1 or release.wait(60)
        return index(names, language)

    monkeypatch.setattr(service, "_catalog", slow_index)
    repairs = await started()
    many = asyncio.create_task(repairs.repair("打开走郎壁灯", "zh-CN", MANY_NAMES, True))
    await asyncio.sleep(0)
    assert await repairs.repair("打开桶灯", "zh-CN", ["筒灯"], True) == "打开筒灯"
    assert not many.done()
    release.set()
    assert await many == "打开走廊壁灯"


async def test_past_the_deadline_the_text_stays_as_heard(monkeypatch):
    repairs, release = await started(), threading.Event()
    monkeypatch.setattr(service, "DEADLINE", 0.01)
    monkeypatch.setattr(Repairer, "search", lambda *_: release.wait(60))
    assert await repairs.repair("请开灯", "zh-CN", [], True) == "请开灯"
    assert await repairs.wholeness("请开灯", "zh-CN", []) is Wholeness.FREE_TEXT
    release.set()


async def test_a_fault_costs_only_the_repair(monkeypatch, caplog):
    monkeypatch.setattr(Repairer, "search", lambda *_: {}["请开灯"])
    assert await (await started()).repair("请开灯", "zh-CN", [], True) == "请开灯"
    assert "KeyError" in caplog.text
    assert "请开灯" not in caplog.text


def test_an_idle_service_imports_no_grammar():
    program = """
import sys
import wyoming_cloudasr.commands.service
assert not {"hassil", "home_assistant_intents", "numpy", "opencc", "pypinyin"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
