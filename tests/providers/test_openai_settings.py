"""The `openai` provider's addresses, options and prices. Real hosts are never dialled."""

import pytest

from wyoming_cloudasr.config.options import ConfigError
from wyoming_cloudasr.config.providers import Price
from wyoming_cloudasr.providers.registry import DECLARATIONS

from .harness import provider_for

UPLOAD = "/audio/transcriptions"


def provider(**options):
    return provider_for({"type": "openai", **options})


def url_of(**options):
    made = provider(**options)
    return made.endpoint.http_url(made.path)


@pytest.mark.parametrize(
    ("service", "base", "price"),
    [
        ("siliconflow", "https://api.siliconflow.cn/v1", Price(0, "CNY", "minute")),
        ("groq", "https://api.groq.com/openai/v1", Price(0.04 / 60, "USD", "minute")),
        ("openai", "https://api.openai.com/v1", Price(0.0045, "USD", "minute")),
    ],
)
def test_a_service_and_a_key_are_enough(service, base, price):
    host = base.split("/")[2]
    pasted = (host, f"https://{host}/", base, base.removesuffix("/v1"), base + UPLOAD)
    for options in [{"service": service}, *({"endpoint": text} for text in pasted)]:
        assert url_of(api_key="k", **options) == base + UPLOAD
        assert DECLARATIONS["openai"].price(provider(api_key="k", **options).options) == price


def test_no_price_is_claimed_for_an_unknown_server_or_model():
    declaration = DECLARATIONS["openai"]
    assert declaration.price({option.key: option.default for option in declaration.options}) is None
    assert declaration.price(provider(endpoint="nas:8000", model="whisper-1").options) is None
    assert declaration.price(provider(service="groq", api_key="k", model="new").options) is None
    assert declaration.price(provider(endpoint="api.siliconflow.com", api_key="k").options) is None


@pytest.mark.parametrize(
    ("pasted", "url"),
    [
        ("http://192.168.1.5:8000", f"http://192.168.1.5:8000/v1{UPLOAD}"),
        ("192.168.1.5:8000/v1/", f"http://192.168.1.5:8000/v1{UPLOAD}"),
        ("whisper.local", f"http://whisper.local/v1{UPLOAD}"),
        ("http://a0d7b954-sherpa:10500/v1", f"http://a0d7b954-sherpa:10500/v1{UPLOAD}"),
        ("http://[fd00::5]:81/asr/v1", f"http://[fd00::5]:81/asr/v1{UPLOAD}"),
        ("nas.lan:443", f"https://nas.lan/v1{UPLOAD}"),
        ("nas:8080/inference/", "http://nas:8080/inference"),
        ("https://example.com/inference/v1", f"https://example.com/inference/v1{UPLOAD}"),
        ("example.com/v1/openai", f"https://example.com/v1/openai{UPLOAD}"),
        ("https://example.com/v1/chat/completions", f"https://example.com/v1{UPLOAD}"),
        (f"https://example.com{UPLOAD}/", f"https://example.com{UPLOAD}"),
        (f"https://example.com/d/a{UPLOAD}?v=1#top", f"https://example.com/d/a{UPLOAD}?v=1"),
        ("https://example.com/语 音?v=1", f"https://example.com/%E8%AF%AD%20%E9%9F%B3{UPLOAD}?v=1"),
    ],
)
def test_any_pasted_form_of_a_keyless_server(pasted, url):
    assert url_of(endpoint=pasted, model="m") == url
    assert (
        url_of(endpoint=provider(endpoint=pasted, model="m").options["endpoint"], model="m") == url
    )


@pytest.mark.parametrize(
    ("options", "field", "fix"),
    [
        ({}, "endpoint", "set `service`"),
        ({"service": "other", "model": "m"}, "endpoint", "URL"),
        ({"service": "grok"}, "service", "Did you mean `groq`"),
        ({"service": "groq"}, "api_key", "console.groq.com"),
        ({"endpoint": "api.siliconflow.com"}, "api_key", "siliconflow"),
        ({"service": "groq", "api_key": "k", "endpoint": "api.openai.com"}, "endpoint", "another"),
        ({"endpoint": "nas:8000"}, "model", "missing"),
        ({"endpoint": "ftp://nas", "model": "m"}, "endpoint", "http://host:8000/v1"),
        ({"endpoint": "http://nas", "model": "m", "api_key": "k"}, "endpoint", "the key"),
        ({"endpoint": "http://example.com", "model": "m"}, "endpoint", "beyond the home"),
        ({"endpoint": "http://172.32.0.1", "model": "m"}, "endpoint", "beyond the home"),
        ({"endpoint": "http://3405803777", "model": "m"}, "endpoint", "beyond the home"),
        ({"endpoint": "nas", "model": "m", "languages": ["Chinese"]}, "languages", "zh and en"),
    ],
)
def test_a_mistake_names_its_field_and_the_fix(options, field, fix):
    with pytest.raises(ConfigError, match=fix) as refusal:
        provider(**options)
    assert refusal.value.field == field


def test_cleartext_for_the_home_never_goes_to_a_proxy_elsewhere(monkeypatch):
    monkeypatch.setenv("all_proxy", "http://proxy.example.com:3128")
    assert provider(endpoint="192.168.1.5:8000", model="m").endpoint.proxy() is None
    assert provider(service="groq", api_key="k").endpoint.proxy() == "http://proxy.example.com:3128"


def test_languages_follow_the_model_unless_they_are_given():
    assert provider(service="siliconflow", api_key="k").codes == ("zh", "yue", "en", "ja", "ko")
    assert provider(endpoint="nas", model="Systran/faster-whisper-tiny.en").codes == ("en",)
    assert {"en", "zh", "de", "uk"} < set(provider(service="groq", api_key="k").codes)
    assert provider(endpoint="nas", model="m", languages=["zh-CN", "eu"]).codes == ["zh", "eu"]


def test_only_a_keyless_server_at_home_is_taken_for_the_users_own():
    assert provider(endpoint="nas:8000", model="m").is_local
    assert not provider(endpoint="https://nas", model="m", api_key="k").is_local
    assert not provider(endpoint="example.com", model="m").is_local


def test_notices():
    assert "Qwen3-ASR" in provider(service="siliconflow", api_key="k").notices[0]
    assert not provider(service="siliconflow", api_key="k", model="Qwen/Qwen3-ASR-1.7B").notices
    assert not provider(service="openai", api_key="k", send_names=True).notices
    assert "2027-02-26" in provider(service="openai", api_key="k", model="whisper-1").notices[0]
    assert (
        "no hot words" in provider(service="siliconflow", api_key="k", send_names=True).notices[0]
    )
