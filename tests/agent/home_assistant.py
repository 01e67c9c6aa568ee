"""A real Home Assistant that tells which service calls its default agent makes for a text.

It runs on Home Assistant's own Python, and answers each JSON line on its input with one line.
`real_agent.py` starts it and describes the requests.
"""

import asyncio
import json
import logging
import sys
import tempfile

from homeassistant import auth, bootstrap, config_entries, loader
from homeassistant.components import conversation
from homeassistant.components.conversation.agent_manager import get_agent_manager
from homeassistant.components.conversation.default_agent import DefaultAgent
from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.core import Context, CoreState, HomeAssistant, callback
from homeassistant.helpers import area_registry, entity_registry, floor_registry, intent, trigger
from homeassistant.setup import async_setup_component

PLATFORM = "judge"
DOMAINS = (
    *("climate", "cover", "fan", "humidifier", "light", "lock", "media_player", "scene"),
    *("script", "switch", "vacuum", "valve", "water_heater"),
)
STATES = {"media_player": "playing", "lock": "locked", "cover": "closed"}
ABILITIES = {"supported_features": 2**22 - 1, "volume_level": 0.5, "supported_color_modes": ["rgb"]}
# These need a real device or satellite, so the intent stands for its calls.
JUDGED_BY_INTENT = ("Timer", "VolumeRelative", "Broadcast", "CleanArea", "SearchAndPlay", "List")
SECONDS = {"hours": 3600, "minutes": 60, "seconds": 1}


class House:
    def __init__(self, hass):
        self.hass = hass
        self.here = None
        self.labels = {}
        self.seen = {"calls": []}
        self.remove_triggers = None

    async def furnish(self, home):
        hass = self.hass
        entities = entity_registry.async_get(hass)
        areas, floors = area_registry.async_get(hass), floor_registry.async_get(hass)
        for entry in [it for it in entities.entities.values() if it.platform == PLATFORM]:
            entities.async_remove(entry.entity_id)
            hass.states.async_remove(entry.entity_id)
        for area in list(areas.async_list_areas()):
            areas.async_delete(area.id)
        for floor in list(floors.async_list_floors()):
            floors.async_delete(floor.floor_id)
        levels = {name: floors.async_create(name).floor_id for name in home["floors"]}
        rooms = {
            name: areas.async_create(name, floor_id=levels.get(home["floor_of"].get(name)))
            for name in home["areas"]
        }
        self.here = rooms[home["satellite"]]
        self.labels = {room.id: name for name, room in rooms.items()}
        for names, domain, area, device_class in home["entities"]:
            entity_id = entities.async_get_or_create(
                domain, PLATFORM, Context().id, original_device_class=device_class
            ).entity_id
            entities.async_update_entity(entity_id, area_id=area and rooms[area].id, aliases=names)
            attributes = ABILITIES | {"friendly_name": names[0]}
            if device_class:
                attributes["device_class"] = device_class
            hass.states.async_set(entity_id, STATES.get(domain, "off"), attributes)
            async_expose_entity(hass, "conversation", entity_id, True)
            self.labels[entity_id] = f"{area or ''}/{names[0]}"
        await self.listen_for(home.get("triggers"))
        await hass.async_block_till_done()

    async def listen_for(self, sentences):
        async def fired(*_):
            self.seen["calls"].append("trigger")

        if self.remove_triggers:
            self.remove_triggers()
        triggers = [{"platform": "conversation", "command": sentences}] if sentences else []
        triggers = await trigger.async_validate_trigger_config(self.hass, triggers)
        self.remove_triggers = await trigger.async_initialize_triggers(
            self.hass, triggers, fired, PLATFORM, PLATFORM, logging.log
        )
        assert len(get_agent_manager(self.hass).trigger_sentences) == len(sentences or ())

    @callback
    def record(self, call):
        data = dict(call.data)
        targets = data.pop("entity_id", [])
        numbers = {key: float(it) if type(it) is int else it for key, it in data.items()}
        details = f" {json.dumps(numbers, sort_keys=True, default=str)}" if data else ""
        for target in [targets] if isinstance(targets, str) else targets:
            self.seen["calls"].append(f"{call.service} {self.labels[target]}{details}")

    def describe(self, name, slots):
        """An intent in a form that is equal for equal meanings."""
        values = {key: it["value"] for key, it in slots.items() if "preferred" not in key}
        if name == "HassStartTimer" and values.keys() <= SECONDS.keys():
            values = {"seconds": sum(float(it) * SECONDS[unit] for unit, it in values.items())}
        values = {
            key: str(float(it) if type(it) is int else self.labels.get(str(it), it))
            for key, it in values.items()
        }
        values = {key: it.rpartition("/")[2].strip().lower() for key, it in values.items()}
        if "name" in values:
            values = {k: it for k, it in values.items() if k not in ("domain", "device_class")}
        if values.get("area") == self.here.name.lower():
            del values["area"]
        return f"{name} {json.dumps(values, sort_keys=True, ensure_ascii=False)}"

    async def act(self, item, language):
        self.seen = {"calls": [], "intent": None, "reply": ""}
        try:
            if isinstance(item, str):
                said = await conversation.async_converse(self.hass, item, None, Context(), language)
                self.seen["reply"] = said.response.speech.get("plain", {}).get("speech", "")
            else:
                slots = item["slots"] | {"preferred_area_id": self.here.id}
                slots = {
                    key: {"value": self.here.name if value == "satellite" else value}
                    for key, value in slots.items()
                }
                await intent.async_handle(
                    self.hass, PLATFORM, item["intent"], slots, assistant="conversation"
                )
        except Exception as error:
            self.seen["fault"] = repr(error)[:200]
        return self.seen | {"calls": sorted(self.seen["calls"])}

    def watch_agent(self):
        """Record the calls in place of making them, and stand the speaker in one area."""
        handle = intent.async_handle

        async def watched(hass, platform, name, slots=None, *arguments, **options):
            self.seen["intent"] = name
            if not any(word in name for word in JUDGED_BY_INTENT):
                return await handle(hass, platform, name, slots, *arguments, **options)
            if name != "HassTimerStatus":
                self.seen["calls"].append(self.describe(name, slots or {}))
            response = intent.IntentResponse(language="en")
            response.async_set_speech("ok")
            return response

        intent.async_handle = watched
        DefaultAgent._get_satellite_area_and_device = lambda *_, **__: (self.here, None)
        # This step is slow, and only words an error.
        DefaultAgent._recognize_unknown_names = lambda *_: None
        for domain in DOMAINS:
            for service in list(self.hass.services.async_services_for_domain(domain)):
                self.hass.services.async_register(domain, service, self.record)


async def start(folder):
    hass = HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    for domain in ("homeassistant", "conversation", "intent", *DOMAINS):
        assert await async_setup_component(hass, domain, {}), domain
    hass.set_state(CoreState.running)
    await hass.async_block_till_done()
    return hass


async def main():
    with tempfile.TemporaryDirectory() as folder:
        house = House(await start(folder))
        house.watch_agent()
        while line := await asyncio.to_thread(sys.stdin.readline):
            request = json.loads(line)
            if "home" in request:
                answer = await house.furnish(request["home"])
            else:
                answer = await house.act(request["item"], request["language"])
            print(json.dumps(answer), flush=True)
        await house.hass.async_stop(force=True)


if __name__ == "__main__":
    asyncio.run(main())
