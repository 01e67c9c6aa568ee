"""The server learns who gets the text of each language."""

from homeassistant.components.assist_pipeline import async_get_pipeline, async_update_pipeline
from homeassistant.components.assist_pipeline.runtime import KEY_ASSIST_PIPELINE

from .server import eventually
from .steps import use_in_assistant

LLM = {"conversation_engine": "conversation.chat", "conversation_language": "*"}


async def test_the_agents_follow_the_assistants_that_use_the_server(hass, server, entry):
    async def add_assistant(**changes):
        settings = async_get_pipeline(hass).to_json() | changes
        del settings["id"]
        return await store.async_create_item(settings)

    async def arrive(agents):
        await eventually(lambda: server.state()["home"]["agents"] == agents)

    store = hass.data[KEY_ASSIST_PIPELINE].pipeline_store
    assert server.state()["home"]["agents"] == {}
    await use_in_assistant(hass, "zh-CN", prefer_local_intents=True)
    await arrive({"zh-CN": ["built_in"]})

    await add_assistant()
    await add_assistant(**LLM)
    await add_assistant(stt_engine="stt.another", stt_language="de-DE")
    english = await add_assistant(**LLM, stt_language="en-US", prefer_local_intents=False)
    chinese = {"zh-CN": ["built_in", "llm_prefers_local"]}
    await arrive(chinese | {"en-US": ["llm"]})

    await async_update_pipeline(hass, english, prefer_local_intents=True)
    await arrive(chinese | {"en-US": ["llm_prefers_local"]})
    await store.async_delete_item(english.id)
    await arrive(chinese)
