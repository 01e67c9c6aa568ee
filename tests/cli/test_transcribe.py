import asyncio
import fcntl
import json
import os
import pty
import struct
import termios

import pytest

from tests.fakes import FAKES, FakeDashScope, FakeGummy, FakeTingwu, silence, speak, translated
from tests.recordings.media import ffmpeg, picture, tone
from tests.support import run_cli, write_config
from tests.support.server import COMMAND, spawn
from tests.support.sound import to_pcm, to_samples, write_sound
from wyoming_cloudasr.cli.arguments import parse_arguments

TWO = silence(0.5) + speak("打开桶灯") + silence(2) + speak("关闭窗帘") + silence(0.5)


@pytest.fixture
def clip(tmp_path):
    return write_sound(tmp_path / "-录音 1.wav", TWO)


@pytest.fixture
def transcribe(tmp_path):
    def transcribe(provider, *arguments, **options):
        config = write_config(tmp_path, provider, names=["筒灯"])
        return run_cli("transcribe", "--config", config, *arguments, **options)

    return transcribe


async def test_text_is_verbatim_and_alone_on_stdout(transcribe, clip):
    async with FakeDashScope() as vendor:
        result = await transcribe(vendor.config(), clip)
    assert (result.status, result.out, result.err) == (0, "打开桶灯关闭窗帘\n", "")
    assert vendor.tasks[0].audio == TWO


async def test_json_has_sentences_word_times_and_usage(transcribe, clip):
    async with FakeDashScope() as vendor:
        report = json.loads((await transcribe(vendor.config(), clip, "--format", "json")).out)
    assert (report["text"], report["language"], report["error"]) == (
        "打开桶灯关闭窗帘",
        "zh-CN",
        None,
    )
    assert report["usage"]["duration"] == 5
    second = report["sentences"][1]
    assert second["start_ms"] == pytest.approx(3460, abs=60)
    assert [word["text"] for word in second["words"]] == list("关闭窗帘")
    assert second["words"][-1]["end_ms"] == second["end_ms"]
    assert second["words"][0].keys() == {"text", "start_ms", "end_ms"}


async def test_subtitles(transcribe, clip):
    async with FakeDashScope() as vendor:
        srt = (await transcribe(vendor.config(), clip, "--format", "srt")).out
        vtt = (await transcribe(vendor.config(), clip, "--format", "vtt")).out
    assert srt == (
        "1\n00:00:00,500 --> 00:00:01,440\n打开桶灯\n\n"
        "2\n00:00:03,460 --> 00:00:04,400\n关闭窗帘\n\n"
    )
    assert vtt.startswith("WEBVTT\n\n00:00:00.500 --> 00:00:01.440\n打开桶灯\n\n00:00:03.460")


async def test_cues_follow_the_video_and_its_default_track(transcribe, clip, tmp_path):
    tracks = f"{picture(31)} {tone()} -itsoffset 25 -i '{clip}' -map 0 -map 1 -map 2"
    flags = "-c:v mpeg4 -c:a alac -disposition:a:0 0 -disposition:a:1 default"
    (video := tmp_path / "a.mp4").write_bytes(ffmpeg(f"{tracks} {flags}", "mp4"))
    async with FakeDashScope() as vendor:
        srt = await transcribe(vendor.config(), video, "--format", "srt")
        chosen = await transcribe(vendor.config(), video, "--format", "json", "--track", 2)
    assert srt.out.startswith("1\n00:00:25,500 --> 00:00:26,440\n打开桶灯\n\n")
    assert (srt.status, "Only sound track 2" in srt.err) == (0, True)
    report = json.loads(chosen.out)
    assert (report["sentences"][0]["words"][0]["start_ms"], report["warnings"]) == (25500, [])


async def test_a_long_sentence_becomes_several_cues(transcribe, tmp_path):
    text = "今天的会议讨论了明年的预算和计划" * 4
    async with FakeDashScope() as vendor:
        clip = write_sound(tmp_path / "a.wav", speak(text))
        vtt = (await transcribe(vendor.config(), clip, "--format", "vtt")).out
    header, *cues = [block.split("\n") for block in vtt.strip().split("\n\n")]
    assert (header, len(cues)) == (["WEBVTT"], 3)
    assert "".join(line for cue in cues for line in cue[1:]) == text


@pytest.mark.parametrize("kind", ["gummy", "tingwu", "ilivedata"])
async def test_translation(transcribe, clip, kind):
    async with FAKES[kind]() as vendor:
        flags = "--language", "zh", "--translate-to", "EN", "--format", "json"
        report = json.loads((await transcribe(vendor.config(), clip, *flags)).out)
    expected = [translated(text, "en") for text in ("打开桶灯", "关闭窗帘")]
    assert [sentence["text"] for sentence in report["sentences"]] == ["打开桶灯", "关闭窗帘"]
    assert [sentence["text"] for sentence in report["translations"]] == expected
    assert (report["text"], report["language"]) == (" ".join(expected), "en-US")
    assert not vendor.violations


async def test_a_translation_that_cannot_be_had_is_refused_before_any_call(transcribe, clip):
    async with FakeGummy() as gummy, FakeDashScope() as dashscope:
        pair = await transcribe(gummy.config(), clip, "--language", "de", "--translate-to", "ja")
        unable = await transcribe(dashscope.config(), clip, "--translate-to", "en")
    assert "must be zh or en" in pair.err
    assert "one of these types: `soniox`" in unable.err
    assert gummy.connections == dashscope.connections == 0


async def test_a_bad_file_does_not_stop_the_others(transcribe, clip, tmp_path):
    (empty := tmp_path / "empty.wav").touch()
    (cut := tmp_path / "cut.wav").write_bytes(clip.read_bytes()[:80000])
    async with FakeDashScope() as vendor:
        files = empty, tmp_path / "config.toml", tmp_path / "absent", tmp_path, cut, clip
        result = await transcribe(vendor.config(), *files)
    assert result.status == 1
    assert result.out == f"{cut}: 打开桶灯\n{clip}: 打开桶灯关闭窗帘\n"
    causes = ["empty", "not audio", "No such file", "directory", "truncated"]
    assert all(cause in line for cause, line in zip(causes, result.err.splitlines(), strict=True))


async def test_an_install_that_lacks_pyav_is_told_how_to_get_it(transcribe, clip, tmp_path):
    (tmp_path / "av.py").write_text("raise ImportError")
    path = os.pathsep.join([os.environ["PYTHONPATH"], str(tmp_path)])
    async with FakeDashScope() as vendor:
        result = await transcribe(vendor.config(), clip, env={"PYTHONPATH": path})
    assert (result.status, "needs PyAV" in result.err, "[m4a]" in result.err) == (1, True, True)


async def test_an_output_folder_takes_a_file_each_and_overwrites_none(transcribe, clip, tmp_path):
    other = write_sound(tmp_path / "b.flac", speak("你好"), container="FLAC")
    (out := tmp_path / "out").mkdir()
    (out / "-录音 1.srt").write_text("mine")
    async with FakeDashScope() as vendor:
        result = await transcribe(
            vendor.config(), clip, other, "--format", "srt", "--output-dir", out
        )
    assert (result.status, result.out) == (1, "")
    assert (out / "-录音 1.srt").read_text() == "mine"
    assert "你好" in (out / "b.srt").read_text()


async def test_live_pcm_on_stdin_gives_each_sentence_as_it_closes(tmp_path):
    async with FakeDashScope() as vendor:
        process = await spawn(
            "transcribe", "-", "--config", write_config(tmp_path, vendor.config())
        )
        process.stdin.write(speak("打开桶灯") + silence(2))
        assert (await process.stdout.readline()).decode() == "打开桶灯\n"
        out, _ = await process.communicate(speak("关闭窗帘"))
    assert (out.decode(), process.returncode) == ("关闭窗帘\n", 0)


async def test_a_failure_does_not_wait_for_a_quiet_stdin(tmp_path):
    async with FakeDashScope() as vendor:
        process = await spawn(
            "transcribe", "-", "--config", write_config(tmp_path, vendor.bad_config())
        )
        process.stdin.write(speak("开灯"))
        assert b"api_key" in await process.stderr.read()
        assert await process.wait() == 1
        process.stdin.close()


async def test_stdin_takes_other_pcm_and_whole_files(transcribe, clip):
    async with FakeDashScope() as vendor:
        stereo = to_pcm(to_samples(TWO, 48000), 2, 2)
        raw = await transcribe(vendor.config(), "-", "--rate", 48000, "--channels", 2, stdin=stereo)
        whole = await transcribe(vendor.config(), "-", stdin=clip.read_bytes())
    assert raw.out == whole.out == "打开桶灯\n关闭窗帘\n"


async def test_a_meeting_is_reported_and_resumed(transcribe, clip):
    async with FakeTingwu() as vendor:
        first = await transcribe(vendor.config(), clip)
        (data_id,) = vendor.meetings
        again = await transcribe(vendor.config(), clip, "--data-id", data_id, "--format", "json")
    assert data_id in first.err
    assert (json.loads(again.out)["data_id"], json.loads(again.out)["text"]) == (
        data_id,
        first.out.strip(),
    )
    assert len(vendor.meetings) == 1
    assert not vendor.minutes_ordered


async def test_a_terminal_gets_a_progress_bar(tmp_path, clip):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 120, 0, 0))
    async with FakeDashScope() as vendor:
        arguments = "transcribe", clip, "--config", write_config(tmp_path, vendor.config())
        process = await asyncio.create_subprocess_exec(
            *COMMAND, *arguments, stdout=-1, stderr=terminal
        )
        out, _ = await process.communicate()
    shown = os.read(screen, 65536).decode()
    os.close(screen)
    os.close(terminal)
    assert out.decode() == "打开桶灯关闭窗帘\n"
    assert "%|" in shown


async def test_a_failover_is_reported_and_flags_may_stand_between_files(tmp_path, clip):
    async with FakeGummy() as first, FakeDashScope() as second:
        config = write_config(tmp_path, first.bad_config(), second.config())
        result = await run_cli("transcribe", clip, "--language", "auto", clip, "--config", config)
    assert (result.status, result.out.count("打开桶灯关闭窗帘")) == (0, 2)
    assert "gummy failed, so the next provider takes over" in result.err


@pytest.mark.parametrize("language", ["Chinese", "zh_CN.UTF-8", "detect"])
async def test_a_language_is_read_as_the_server_reads_it(transcribe, clip, language):
    async with FakeDashScope() as vendor:
        result = await transcribe(vendor.config(), clip, "--language", language)
    assert (result.status, result.out) == (0, "打开桶灯关闭窗帘\n")


@pytest.mark.parametrize("flag", ["--t", "--tr", "--tra", "--tran"])
def test_short_forms_of_a_released_flag_keep_their_meaning(flag):
    assert parse_arguments(["transcribe", "a.wav", flag, "en"]).translate_to == "en"


async def test_the_default_engine_says_that_it_hears_only_english(tmp_path):
    result = await run_cli("transcribe", write_sound(tmp_path / "a.wav", silence(1)))
    assert (result.status, result.out) == (0, "\n")
    assert "English only" in result.err
