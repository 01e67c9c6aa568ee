"""Alibaba's recognition models, and the parameters that each one takes."""

import json
from dataclasses import dataclass, replace

from .web import between, is_text, of_type, one_of

FORMATS = ("pcm", "wav", "mp3", "opus", "speex", "aac", "amr")
_THIRTY = (
    "zh en ja ko vi th id ms tl hi ar fr de es pt ru it nl sv da fi no el pl cs hu ro bg hr sk"
)
_GUMMY_TEN = "zh en ja yue ko de fr ru it es"
_flag = of_type(bool)


@dataclass(frozen=True)
class Model:
    parameters: dict
    languages: str
    rates: range = range(8000, 192001)
    silence_ms: int = 1300
    hot_words: int = 500
    context: bool = False


def _is_json_object(value):
    try:
        return isinstance(json.loads(value), dict)
    except (TypeError, ValueError):
        return False


def _is_list_of_text(value):
    return isinstance(value, list) and all(map(is_text, value))


_AUDIO = {"format": is_text, "sample_rate": of_type(int), "vocabulary_id": is_text}
_COMMON = {**_AUDIO, "max_sentence_silence": between(200, 6000), "heartbeat": _flag}
_SPLITTING = {"language_hints": _is_list_of_text, "multi_threshold_mode_enabled": _flag}
_NOISE = {"speech_noise_threshold": between(-1, 1, (int, float))}
_FILTER = {"special_word_filter": _is_json_object}
_QWEN = {**_COMMON, **_NOISE, "vocabulary": of_type(dict)}
_QWEN_31 = {"keep_dialect": _flag, "vad_model": one_of("far_field_meeting_16k", "near_meeting_16k")}
_8K, _16K = range(8000, 8001), range(16000, 16001)

_FUN = Model(
    {**_COMMON, **_SPLITTING, **_NOISE, **_FILTER, "semantic_punctuation_enabled": _flag},
    "zh en ja",
)
_PARAFORMER = Model(
    {
        **_COMMON,
        **_SPLITTING,
        "semantic_punctuation_enabled": _flag,
        "disfluency_removal_enabled": _flag,
        "punctuation_prediction_enabled": _flag,
        "inverse_text_normalization_enabled": _flag,
    },
    "zh en ja yue ko de fr ru",
)
_STREAMING = Model(
    {**_QWEN, **_SPLITTING, **_FILTER}, _THIRTY, silence_ms=800, hot_words=2000, context=True
)
_MESSAGE = Model(
    {
        **_QWEN,
        **_QWEN_31,
        "intermediate_result_enabled": _flag,
        "disfluency_removal_enabled": _flag,
    },
    _THIRTY,
    _16K,
    hot_words=2000,
    context=True,
)

DASHSCOPE_MODELS = {
    "fun-asr-realtime": replace(_FUN, languages=_THIRTY, hot_words=2000, context=True),
    "fun-asr-realtime-2026-02-28": _FUN,
    "fun-asr-realtime-2025-11-07": replace(_FUN, context=True),
    "fun-asr-realtime-2025-09-15": replace(_FUN, languages="zh en"),
    "fun-asr-flash-8k-realtime": replace(_FUN, languages="zh", rates=_8K),
    "fun-asr-flash-8k-realtime-2026-01-28": replace(_FUN, languages="zh", rates=_8K),
    "paraformer-realtime-v2": _PARAFORMER,
    "paraformer-realtime-8k-v2": replace(_PARAFORMER, languages="zh", rates=_8K),
    "qwen-audio-3.0-asr-flash-streaming": _STREAMING,
    "qwen-audio-3.1-asr-flash-streaming": replace(
        _STREAMING, parameters={**_STREAMING.parameters, **_QWEN_31}
    ),
    "qwen-audio-3.1-asr-flash-message": _MESSAGE,
}
# What a model in `vendor.extra_models` takes: anything that some known model does.
ANY_MODEL = Model(
    {name: rule for model in DASHSCOPE_MODELS.values() for name, rule in model.parameters.items()},
    f"{_THIRTY} yue",
    hot_words=2000,
    context=True,
)

_GUMMY = Model(
    {
        **_AUDIO,
        "source_language": lambda value: value is None or is_text(value),
        "transcription_enabled": _flag,
        "translation_enabled": _flag,
        "translation_target_languages": _is_list_of_text,
        "max_end_silence": between(200, 6000),
    },
    _GUMMY_TEN,
    range(16000, 192001),
    silence_ms=700,
)
GUMMY_MODELS = {
    "gummy-realtime-v1": _GUMMY,
    "gummy-chat-v1": replace(_GUMMY, languages=f"{_GUMMY_TEN} pt id ar th", rates=_16K),
}
