import pytest

from tests.support import write_config
from wyoming_cloudasr.config import home as limits
from wyoming_cloudasr.config.home import Agent, Home, Name, parse_home
from wyoming_cloudasr.config.layers import Config, load_file, parse_state
from wyoming_cloudasr.config.options import ConfigError
from wyoming_cloudasr.config.providers import Declaration, Price, parse_provider

TYPES = {
    "plain": Declaration("plain", "Plain", ()),
    "calls": Declaration("calls", "Calls", (), unit="call"),
    "listed": Declaration("listed", "Listed", (), price=lambda _: Price(2, "CNY", "minute")),
}
SOURCES = {"file": "config_file", "key": "environment", "engine": "default"}


def provider(source="config_file", **table):
    return parse_provider({"type": "plain", **table}, TYPES, source)


@pytest.mark.parametrize(
    ("own", "sent", "order", "expected"),
    [
        # As released: nothing is marked as a backup.
        ("file", "a b", "", "a b file"),
        ("key", "a", "", "a"),
        ("engine", "a", "engine", "a"),
        ("file", "a b", "gone file b", "file b a"),
        # A backup is marked with +.
        ("file", "+a", "", "file a"),
        ("key", "+a +b", "", "key a b"),
        ("file", "+b a", "", "a file b"),
        ("key", "a +b", "", "a b"),
        ("file", "a +b", "file a", "file a b"),
        ("key", "+a", "a", "a key"),
        ("engine", "+a", "", "a engine"),
        ("engine", "+a", "engine", "a engine"),
        ("engine", "+a +b", "a engine", "a b engine"),
        ("engine", "+a +b", "engine a", "engine a b"),
    ],
)
def test_the_order_of_the_providers(own, sent, order, expected):
    base = Config(load_file(None, TYPES).settings, [provider(SOURCES[own], name=own)])
    state = {
        "providers": [{"type": "plain", "name": name.lstrip("+")} for name in sent.split()],
        "backups": [name[1:] for name in sent.split() if name.startswith("+")],
        "order": order.split(),
    }
    config = parse_state(state, TYPES).over(base)
    assert [each.name for each in config.providers] == expected.split()


@pytest.mark.parametrize(
    ("table", "price", "cost"),
    [
        ({"type": "listed"}, Price(2, "CNY", "minute"), 3),
        ({"type": "listed", "price": 0}, Price(0, "CNY", "minute"), 0),
        ({"type": "listed", "currency": "usd"}, Price(2, "CNY", "minute"), 3),
        ({"type": "listed", "price": 4, "currency": "usd"}, Price(4, "USD", "minute"), 6),
        ({"type": "calls", "price": 0.5, "currency": "RMB"}, Price(0.5, "CNY", "call"), 5),
        ({"price": 1}, Price(1, None, "minute"), 1.5),
        ({}, None, None),
    ],
)
def test_the_users_price_wins_over_the_list_price(table, price, cost):
    found = provider(**table).price
    assert (found, found and found.cost(seconds=90, calls=10)) == (price, cost)


@pytest.mark.parametrize(
    ("state", "field", "cause"),
    [
        ({"providers": [{}]}, "type", "missing"),
        ({"providers": [{"type": "plain", "colour": 1}]}, "colour", "unknown_key"),
        ({"providers": [{"type": "plain", "price": -1}]}, "price", "range"),
        ({"providers": [{"type": "plain", "currency": "¥"}]}, "currency", "format"),
        ({"providers": [{"type": "plain"}] * 2}, "name", "name_taken"),
        ({"settings": {"patience": "none"}}, "patience", "choice"),
        ({"settings": {"replacements": ["no sign"]}}, "replacements", "format"),
    ],
)
def test_an_error_has_a_field_and_a_cause_to_translate(state, field, cause):
    with pytest.raises(ConfigError) as caught:
        parse_state(state, TYPES)
    assert (caught.value.field, caught.value.cause) == (field, cause)


@pytest.mark.parametrize(
    "text",
    [
        '[replacements]\n"fire light" = "Foyer Light"\n"那个" = ""',
        'replacements = {"fire light" = "Foyer Light", "那个" = ""}',
        'replacements = ["fire light=Foyer Light", "那个＝"]',
    ],
)
def test_replacements_are_a_table_or_a_list(tmp_path, text):
    (path := tmp_path / "config.toml").write_text(text, encoding="utf-8")
    assert load_file(path, TYPES).settings.replacements == ["fire light = Foyer Light", "那个 = "]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ('language = "zh-CN"', "Move that table to the end"),
        ('type = "plain"', "Move that table to the end"),
        ('mr.coffee = "Mister Coffee"', "both sides in quotes"),
    ],
)
def test_a_line_that_is_no_replacement_is_not_taken_for_one(tmp_path, line, advice):
    (path := tmp_path / "config.toml").write_text(f"[replacements]\n{line}")
    with pytest.raises(ConfigError, match=advice):
        load_file(path, TYPES)


def test_lists_from_home_assistant_are_added_to_the_files(tmp_path):
    own = {"names": ["a"], "wake_words": ["hey"], "replacements": {"Tee": "tea", "x": "y"}}
    base = load_file(write_config(tmp_path, **own), TYPES)
    state = {
        "settings": {"wake_words": ["ho", "hey"], "replacements": {"tee": "TV"}},
        "home": {"names": [{"text": "b", "kind": "area"}]},
    }
    settings = parse_state(state, TYPES).over(base).settings
    assert (settings.names, settings.wake_words) == (["a", "b"], ["hey", "ho"])
    assert settings.replacements == ["tee = TV", "x = y"]


@pytest.mark.parametrize("has_flat_list", [False, True])
def test_places_and_what_can_be_controlled_come_before_the_other_names(tmp_path, has_flat_list):
    entities = {"Attic Heat": "sensor", "Back Door": "binary_sensor", "Wall Lamp": "light"}
    names = [{"text": text, "kind": "entity", "domain": each} for text, each in entities.items()]
    names += [{"text": "Yard", "kind": "area"}]
    state = {"home": {"names": names}, "names": [*entities, "Yard"] * has_flat_list}
    base = load_file(write_config(tmp_path, names=["Zoë"]), TYPES)
    ordered = parse_state(state, TYPES).over(base).settings.names
    assert ordered == ["Zoë", "Yard", "Wall Lamp", "Attic Heat", "Back Door"]


def test_a_bad_item_of_the_home_costs_only_itself():
    good, deep = {"intents": {}}, {}
    for _ in range(limits.MAX_DEPTH):
        deep = {"a": deep}
    bad_texts = [None, 5, " ", "x" * 3000, "a\0b", "\ud800"]
    home = parse_home(
        {
            "names": [
                *({"text": text, "kind": "entity"} for text in bad_texts),
                "筒灯",
                {"text": "a", "kind": ["entity"]},
                {"text": " 客厅\t灯 ", "kind": "entity", "domain": "light", "device_class": 5},
            ],
            "triggers": [*bad_texts, "good night"],
            "custom_sentences": {"*": [deep, [], good], "../x": [good], "en": "text"},
            "languages": ["zh-CN", "../x"],
            "from_a_later_release": 1,
        }
    )
    names = (Name("客厅 灯", "entity", "light"),)
    assert home == Home(names, ("good night",), {"*": (good,)}, ("zh-CN",))
    assert home.skipped == 8 + 6 + 4 + 1
    assert [parse_home(given).skipped for given in ([], "x", {"names": {}}, {})] == [1, 1, 1, 0]


def test_a_bad_id_answer_or_agent_costs_only_itself():
    bad = [None, 5, " ", "x" * 3000, "a\0b", ["llm"], {}]
    home = parse_home(
        {
            "names": [{"text": "灯", "kind": "entity", "id": each, "within": each} for each in bad],
            "answers": [*bad, " yes\tplease "],
            "agents": {
                "zh-CN": [*bad, "from_a_later_release", "llm"],
                "../x": ["llm"],
                "en": "llm",
            },
        }
    )
    assert home.names == (Name("灯", "entity"),) * len(bad)
    assert (home.answers, home.agents) == (("yes please",), {"zh-CN": (Agent.LLM,), "en": ()})
    assert home.skipped == 7 + 8 + 2
    wrong_shapes = parse_home({"answers": "yes", "agents": ["llm"]})
    assert (wrong_shapes, wrong_shapes.skipped) == (Home(), 2)


def test_the_home_is_bounded():
    large, small = {"a": "x" * (limits.MAX_DOCUMENT_BYTES // 2)}, {"a": "x"}
    names = [{"text": str(number), "kind": "area"} for number in range(limits.MAX_NAMES + 2)]
    home = parse_home({"names": names, "custom_sentences": {"en": [large], "de": [large, small]}})
    assert (len(home.names), home.skipped) == (limits.MAX_NAMES, 3)
    assert home.custom_sentences == {"en": (large,), "de": (small,)}
