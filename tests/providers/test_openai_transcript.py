"""What is kept of an upload's answer."""

import pytest

from wyoming_cloudasr.providers.message import Message
from wyoming_cloudasr.providers.openai.transcript import sentences_of


def heard(text, is_command=True, **fields):
    sentences = sentences_of(Message({"text": text, **fields}), 5000, is_command)
    return [(sentence.text, sentence.start_ms, sentence.end_ms) for sentence in sentences]


@pytest.mark.parametrize(
    "text", ["tell them thanks for watching", "打开中文字幕", 'Tell Ann: "dinner is ready"']
)
def test_a_command_is_kept(text):
    assert heard(text) == [(text, 0, 5000)]


@pytest.mark.parametrize(
    "text", ["The original content of this audio is: '开灯'", "这段音频说的是：“开灯”。"]
)
def test_a_chat_models_introduction_is_dropped_from_a_command(text):
    assert heard(text) == [("开灯", 0, 5000)]
    assert heard(text, is_command=False) == [(text, 0, 5000)]


@pytest.mark.parametrize(
    "text",
    [
        " Thanks for watching!",
        "謝謝觀看",
        "字幕由Amara.org社区提供",
        "请不吝点赞 订阅 转发 打赏支持明镜与点点栏目",
        "<|nospeech|><|EMO_UNKNOWN|><|Event_UNK|>",
        "language None<asr_text>",
        "❓",
        "🎼。",
    ],
)
def test_what_a_model_writes_for_noise_is_no_speech(text):
    assert heard(text) == []


def test_a_recording_keeps_its_sign_off_and_loses_invented_credits():
    texts = [" Thanks for watching!", " Subtitles by the Amara.org community"]
    assert heard(texts[0], is_command=False) == [("Thanks for watching!", 0, 5000)]
    segments = [{"text": text, "start": 1.25, "end": 29.98} for text in texts]
    assert heard("".join(texts), False, segments=segments) == [("Thanks for watching!", 1250, 5000)]


@pytest.mark.parametrize("segments", [7, [], [None], [{"text": "开灯", "start": 0, "end": 1}]])
def test_segments_that_lack_words_give_way_to_the_text(segments):
    assert heard("开灯关门", False, segments=segments) == [("开灯关门", 0, 5000)]
