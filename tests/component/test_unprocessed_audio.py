"""Core's entity asks satellites for the channel that the server's setting names."""

from homeassistant.components import stt

from .server import eventually
from .steps import change_settings, pair, shown_values, start_flow


def speech_entity(hass):
    return stt.async_get_speech_to_text_entity(hass, "stt.cloudasr")


async def settles_on(hass, *, processed):
    def has_settled():
        audio = (entity := speech_entity(hass)) and entity.audio_processing
        flags = audio and (audio.prefers_auto_gain_enabled, audio.prefers_noise_reduction_enabled)
        return flags == (processed, processed)

    await eventually(has_settled)
    await hass.async_block_till_done()


async def test_the_form_turns_it_on_and_off(hass, entry):
    form = await hass.config_entries.options.async_init(entry.entry_id)
    assert shown_values(form)["unprocessed_audio"] is False
    await settles_on(hass, processed=True)

    for is_on in (True, False):
        await change_settings(hass, entry, unprocessed_audio=is_on)
        await settles_on(hass, processed=not is_on)


async def test_another_setting_reloads_nothing(hass, entry):
    await change_settings(hass, entry, unprocessed_audio=True)
    await settles_on(hass, processed=False)
    before = speech_entity(hass)

    await change_settings(hass, entry, text="verbatim")
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done()
    assert speech_entity(hass) is before


async def test_a_change_in_the_config_file_is_followed(hass, server, entry):
    await server.stop()
    server.configure(unprocessed_audio=True)
    await server.start()

    await settles_on(hass, processed=False)
    await change_settings(hass, entry, text="verbatim")
    assert entry.options["settings"] == {"text": "verbatim"}


async def test_a_deleted_integration_leaves_the_usual_channel(hass, server):
    await start_flow(hass, "user", {"host": server.host, "port": server.port}, "wyoming")
    entry = await pair(hass, server)
    await change_settings(hass, entry, unprocessed_audio=True)
    await settles_on(hass, processed=False)

    await hass.config_entries.async_remove(entry.entry_id)
    await settles_on(hass, processed=True)
