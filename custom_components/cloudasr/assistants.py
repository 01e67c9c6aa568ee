"""Home Assistant's voice assistants: which of them use this server, and how to put it on one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from homeassistant.components import conversation, tts
from homeassistant.components.assist_pipeline import (
    Pipeline,
    async_get_pipelines,
    async_update_pipeline,
)
from homeassistant.components.assist_pipeline.pipeline import async_get_pipeline
from homeassistant.components.assist_pipeline.runtime import KEY_ASSIST_PIPELINE
from homeassistant.components.tts.helper import get_engine_instance
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import MATCH_ALL, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.util import language as language_util

from .const import CONF_WYOMING_ENTRY

# Every new home has this engine, but mainland China cannot reach it, so any other comes first.
_LAST_RESORT_TTS = "google_translate"


@dataclass(frozen=True)
class Offer:
    """One way to put the server on an assistant."""

    assistant: Pipeline
    language: str
    """The server's tag for the language that the assistant would listen in."""

    @property
    def changes_language(self) -> bool:
        return not language_util.matches(language_of(self.assistant), [self.language])


@callback
def stt_entity_id(hass: HomeAssistant, entry: ConfigEntry) -> str | None:
    core_id = entry.data.get(CONF_WYOMING_ENTRY, "")
    entities = er.async_entries_for_config_entry(er.async_get(hass), core_id)
    return next((each.entity_id for each in entities if each.domain == Platform.STT), None)


@callback
def assistants_using(hass: HomeAssistant, entry: ConfigEntry) -> list[Pipeline]:
    engine = stt_entity_id(hass, entry)
    return [each for each in async_get_pipelines(hass) if engine and each.stt_engine == engine]


def language_of(assistant: Pipeline) -> str:
    """The language in which Home Assistant matches this assistant's sentences."""
    if assistant.conversation_language != MATCH_ALL:
        return assistant.conversation_language
    return assistant.stt_language or assistant.tts_language or assistant.language


@callback
def agents_by_language(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, list[str]]:
    """Who gets this server's text, by the language that the assistant listens in."""
    agents: dict[str, set[str]] = {}
    for assistant in assistants_using(hass, entry):
        agents.setdefault(_listens_in(assistant), set()).add(_agent_kind(assistant))
    return {language: sorted(agents[language]) for language in sorted(agents)}


def _listens_in(assistant: Pipeline) -> str:
    return assistant.stt_language or assistant.language


def _agent_kind(assistant: Pipeline) -> str:
    """Any agent but Home Assistant's own counts as an LLM."""
    if assistant.conversation_engine in ("", conversation.HOME_ASSISTANT_AGENT):
        return "built_in"
    return "llm_prefers_local" if assistant.prefer_local_intents else "llm"


@callback
def languages_needed(hass: HomeAssistant, entry: ConfigEntry) -> list[str]:
    """Those of the assistants that use this server, or else the home's own."""
    return [_listens_in(each) for each in assistants_using(hass, entry)] or [hass.config.language]


@callback
def best_match(hass: HomeAssistant, language: str, tags: Iterable[str]) -> str | None:
    return next(iter(language_util.matches(language, tags, hass.config.country)), None)


@callback
def watch_assistants(hass: HomeAssistant, entry: ConfigEntry, changed: Callable[[], None]) -> None:
    """Call `changed` whenever an assistant is added, changed or deleted."""

    async def on_change(_changes: object) -> None:
        changed()

    store = hass.data[KEY_ASSIST_PIPELINE].pipeline_store
    entry.async_on_unload(store.async_add_change_set_listener(on_change))


@callback
def offers(hass: HomeAssistant, server_languages: list[str]) -> list[Offer]:
    """Each assistant in its own language and in the home's, the likeliest choice first."""
    preferred = async_get_pipeline(hass)
    found = []
    for assistant in sorted(async_get_pipelines(hass), key=lambda each: each.id != preferred.id):
        own, home = language_of(assistant), hass.config.language
        # The first assistant is made in English, before the owner has picked a language.
        languages = [own, home] if assistant.stt_engine else [home, own]
        if language_util.matches(own, [home]):
            languages = [own]
        for language in languages:
            tag = best_match(hass, language, server_languages)
            if tag and (language == own or _agent_language(hass, assistant, tag)):
                found.append(Offer(assistant, tag))
    return found


async def async_accept(hass: HomeAssistant, entry: ConfigEntry, offer: Offer) -> None:
    assistant, tag, stt_engine = offer.assistant, offer.language, stt_entity_id(hass, entry)
    await async_update_pipeline(hass, assistant, stt_engine=stt_engine, stt_language=tag)
    if offer.changes_language:
        await async_update_pipeline(
            hass,
            async_get_pipeline(hass, assistant.id),
            language=tag.partition("-")[0],
            conversation_language=_agent_language(hass, assistant, tag) or tag,
        )
        await async_set_tts(hass, assistant.id, assistant.tts_engine)


@callback
def lacks_tts(hass: HomeAssistant, assistant: Pipeline) -> bool:
    """Whether it names no engine, or a deleted one. An engine that is only restarting counts."""
    engine = assistant.tts_engine
    return not engine or not (
        get_engine_instance(hass, engine) or er.async_get(hass).async_is_registered(engine)
    )


@callback
def tts_engines(hass: HomeAssistant, languages: Iterable[str]) -> dict[str, str]:
    """The names, by entity id, of the text-to-speech engines that have one of the languages."""
    return {
        state.entity_id: state.name
        for state in sorted(
            hass.states.async_all(Platform.TTS), key=lambda each: _LAST_RESORT_TTS in each.entity_id
        )
        if any(_tts_language(hass, state.entity_id, language) for language in languages)
    }


async def async_set_tts(hass: HomeAssistant, assistant_id: str, engine: str | None) -> None:
    """Give an assistant this engine, or none if the engine lacks the assistant's language."""
    assistant = async_get_pipeline(hass, assistant_id)
    language = voice = None
    if engine and (language := _tts_language(hass, engine, language_of(assistant))):
        instance = get_engine_instance(hass, engine)
        voices: list[tts.Voice] = (instance and instance.async_get_supported_voices(language)) or []
        voice = voices[0].voice_id if voices else None
    await async_update_pipeline(
        hass,
        assistant,
        tts_engine=engine if language else None,
        tts_language=language,
        tts_voice=voice,
    )


def _tts_language(hass: HomeAssistant, engine: str, language: str) -> str | None:
    instance = get_engine_instance(hass, engine)
    return best_match(hass, language, instance.supported_languages or []) if instance else None


def _agent_language(hass: HomeAssistant, assistant: Pipeline, tag: str) -> str | None:
    try:
        tags = conversation.async_get_conversation_languages(hass, assistant.conversation_engine)
    except ValueError:  # The agent was deleted.
        return None
    return MATCH_ALL if tags == MATCH_ALL else best_match(hass, tag, tags)
