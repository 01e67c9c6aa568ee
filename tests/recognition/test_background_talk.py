"""Faint talk is left out only if it came first or has another speaker's label, and has times."""

from tests.fakes.recordings import samples, to_pcm
from tests.providers.harness import english

from .microphone import talk_to
from .turns import LEAD, TEXT, ending_turns, seconds

NEWS = "新闻" * 12
COMMAND_AT = 64000


def voices(vendor):
    """A command, and news that is 12 dB fainter. The detector takes only real voices for talk."""
    command, news = english("beckett")[:40000], english("two_cities")[38000:230000]
    vendor.teach(command, TEXT, speaker="person")
    vendor.teach(news, NEWS, speaker="news")
    return command, to_pcm(samples(news) * samples(command).std() / samples(news).std() / 4)


def over(news, command):
    mixed = samples(news)
    mixed[COMMAND_AT // 2 :][: len(command) // 2] += samples(command)
    return to_pcm(mixed)


async def test_talk_that_was_there_before_the_command_is_left_out(tmp_path):
    async with ending_turns(tmp_path) as server:
        command, news = voices(server.vendor)
        heard = await talk_to(server, over(news, command) + news)
        outcome = server.recognizer.last
    assert (heard.text, outcome.ended_by) == (TEXT, "background")
    before, after = outcome.dropped
    assert set(before) == set(NEWS) and after
    assert before + TEXT + after == outcome.heard
    assert outcome.audio_seconds < 8


async def test_faint_talk_that_only_follows_a_command_is_kept(tmp_path):
    async with ending_turns(tmp_path) as server:
        command, news = voices(server.vendor)
        heard = await talk_to(server, LEAD + command + news)
        outcome = server.recognizer.last
    assert (heard.text, outcome.dropped) == (TEXT + NEWS, ("", ""))
    assert outcome.audio_seconds > seconds(LEAD + command + news)


async def test_talk_that_follows_is_left_out_if_the_vendor_labels_it_as_anothers(tmp_path):
    async with ending_turns(tmp_path, "soniox") as server:
        command, news = voices(server.vendor)
        heard = await talk_to(server, LEAD + command + news)
        outcome = server.recognizer.last
    assert heard.text.rstrip("。") == TEXT
    assert outcome.dropped[1].startswith(NEWS[:2])
    assert len(server.vendor.tasks) == 1


async def test_nothing_is_left_out_if_the_vendor_gives_no_word_times(tmp_path):
    async with ending_turns(tmp_path, "wyoming") as server:
        command, news = voices(server.vendor)
        heard = await talk_to(server, over(news, command))
        outcome = server.recognizer.last
    before, after = heard.text.split(TEXT)
    assert set(before) == set(after) == set(NEWS)
    assert (heard.text, outcome.dropped) == (outcome.heard, ("", ""))
