"""Uses of Alibaba's official SDK, each of which prints what it got as JSON."""

import json
import os
import sys
import threading
from pathlib import Path
from urllib.parse import urlsplit

from .tingwu import FakeTingwu


def recognise(path):
    from dashscope.audio.asr import Recognition

    result = Recognition("fun-asr-realtime", None, "pcm", 16000).call(path)
    if result.status_code != 200:
        return {"code": result.code}
    return {"status": 200, "sentences": [sentence["text"] for sentence in result.get_sentence()]}


def translate(path):
    from dashscope.audio.asr import TranslationRecognizerRealtime

    result = TranslationRecognizerRealtime(
        model="gummy-realtime-v1",
        callback=None,
        format="pcm",
        sample_rate=16000,
        translation_enabled=True,
        translation_target_languages=["en"],
    ).call(path)
    # Each list has a None for every message that held only the other kind of result.
    return {
        "sentences": [each.text for each in result.transcription_result_list if each],
        "translations": [
            each.get_translation("en").text for each in result.translation_result_list if each
        ],
    }


def meet(path):
    from dashscope.multimodal.tingwu.tingwu import TingWu
    from dashscope.multimodal.tingwu.tingwu_realtime import TingWuRealtime, TingWuRealtimeCallback

    key, base = os.environ["DASHSCOPE_API_KEY"], os.environ["DASHSCOPE_HTTP_BASE_URL"]
    meeting = {"task": "createTask", "type": "realtime", "format": "pcm", "sampleRate": 16000}
    created = TingWu.call(
        model="tingwu-meeting",
        user_defined_input=meeting | {"appId": FakeTingwu.app_id},
        api_key=key,
        base_address=f"{base}/services/aigc/multimodal-generation/generation",
    )
    listening, ended, finals = threading.Event(), threading.Event(), []

    class Callback(TingWuRealtimeCallback):
        def on_speech_listen(self, result):
            listening.set()

        def on_recognize_result(self, result):
            heard = result["payload"]["output"]["transcription"]
            if heard.get("sentenceEnd"):
                finals.append(heard["text"])

        def on_stopped(self):
            ended.set()

    socket = TingWuRealtime(
        model="tingwu-meeting-realtime",
        audio_format="pcm",
        sample_rate=16000,
        app_id=FakeTingwu.app_id,
        data_id=created["output"]["dataId"],
        base_address=os.environ["DASHSCOPE_WEBSOCKET_BASE_URL"],
        api_key=key,
        callback=Callback(),
    )
    socket.start()
    assert listening.wait(30)
    socket.send_audio_frame(Path(path).read_bytes())
    socket.stop()
    assert ended.wait(30)
    socket.close()
    return finals


def manage_vocabulary(_path):
    from dashscope.audio.asr import VocabularyService

    service = VocabularyService()
    name = service.create_vocabulary("fun-asr-realtime", "home", [{"text": "筒灯", "weight": 4}])
    service.update_vocabulary(name, [{"text": "射灯", "weight": 5}])
    seen = {
        "id": name,
        "listed": [each["vocabulary_id"] for each in service.list_vocabularies("home")],
        "queried": service.query_vocabulary(name),
    }
    service.delete_vocabulary(name)
    return seen


if __name__ == "__main__":
    # Without these the SDK would dial Alibaba.
    for variable in ("DASHSCOPE_WEBSOCKET_BASE_URL", "DASHSCOPE_HTTP_BASE_URL"):
        if urlsplit(os.environ.get(variable, "")).hostname != "127.0.0.1":
            sys.exit(f"Point {variable} at a fake.")
    print(json.dumps(globals()[sys.argv[1]](sys.argv[2])))
