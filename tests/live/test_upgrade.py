"""Each released component with this server, and then the upgrade of the component in place."""

import numpy as np
import pytest

from tests.component.server import RELEASES, Server, eventually, released
from tests.fakes import ScriptedEar, Word, silence

from .conftest import LAN_ADDRESS, require_programs, running_home
from .home import LAMPS
from .test_assist import synthesise

COMMAND = "Turn on the desk lamp."
EARLY_ANSWER = "switch.cloud_asr_early_answer"
DETECTOR_LIMIT_SECONDS = 15


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
async def home(tmp_path_factory, release):
    async with running_home(tmp_path_factory.mktemp("home"), released(release, "source")) as home:
        yield home


@pytest.fixture(scope="module")
def command(vendor):
    require_programs("espeak-ng")
    pcm = synthesise("turn on the desk lamp", "en-us")
    vendor.teach(pcm, COMMAND)
    return silence(1) + pcm


@pytest.fixture(scope="module", autouse=True)
async def server(home, vendor, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    async with Server(folder, LAN_ADDRESS, 10300, zeroconf=True) as server:
        await server.start()
        await home.pair(server, vendor)
        await home.make_assistant("en-US", "en")
        yield server


async def is_heard(home, command):
    try:
        return await home.speak(command)
    except AssertionError as refusal:
        if "stt-provider-missing" not in str(refusal):
            raise
    return False


async def test_the_released_component_works_and_is_upgraded_whole(home, server, release, command):
    await home.speak(command)
    assert await home.lamps_on() == ["input_boolean.desk_lamp"]
    assert await home.repairs() <= {"no_tts"}  # This assistant has no voice.
    await home.becomes("sensor.cloud_asr_utterances", "1")
    before = await home.states()
    ours = [each for each in before if "cloud_asr" in each or "dashscope" in each]
    assert ("select.cloud_asr_end_of_turn" in ours) == (release != "0.1")
    end_of_turn = before.get("select.cloud_asr_end_of_turn", "client")
    assert "answers" not in server.state().get("home", {})

    home.install()
    await home.restart()

    await home.becomes("select.cloud_asr_end_of_turn", end_of_turn)
    await home.becomes("sensor.dashscope_status", "ok")
    after = await home.states()
    assert {each: after[each] for each in ours} == {each: before[each] for each in ours}
    await eventually(lambda: server.state().get("home", {}).get("answers") == ["yes please"])
    assert server.state()["home"]["agents"] == {"en-US": ["built_in"]}
    assert {name["id"] for name in server.state()["home"]["names"]} >= set(LAMPS)
    await home.turn("off", LAMPS)
    # Core reloads its entry once, when it first rediscovers the server that the entry is for.
    await eventually(lambda: is_heard(home, command), 60)
    assert await home.lamps_on() == ["input_boolean.desk_lamp"]


def chatter(seconds):
    """Three quiet voices at once, as from a television in the next room."""
    words = "many people were walking along the river in the warm evening"
    voice = np.frombuffer(synthesise(words, "en-us"), "<i2").astype(float)
    mix = sum(np.resize(np.roll(voice, n * len(voice) // 3), seconds * 16000) for n in range(3))
    return (mix / mix.std() * 100).astype("<i2").tobytes()


# Only a home that began with 0.1 has the switch.
@pytest.mark.parametrize("release", ["0.1"], indirect=True)
async def test_early_answer_ends_a_turn_that_noise_keeps_open(home, vendor, command, monkeypatch):
    noisy = command + chatter(20)
    # This vendor tells the speaker from the chatter, which Home Assistant's detector cannot.
    heard = Word(COMMAND, 1000, len(command) // 32)
    monkeypatch.setattr(vendor, "ear", lambda: ScriptedEar([heard]))

    await home.speak(noisy)
    assert len(vendor.tasks[-1].audio) / 32000 > DETECTOR_LIMIT_SECONDS - 1

    await home.turn("off", LAMPS)
    await home.turn("on", EARLY_ANSWER)
    await home.becomes(EARLY_ANSWER, "on")
    events = await home.speak(noisy)

    assert "stt-vad-end" not in events
    assert len(vendor.tasks[-1].audio) / 32000 < DETECTOR_LIMIT_SECONDS / 2
    assert await home.lamps_on() == ["input_boolean.desk_lamp"]
