"""Strict fake vendors, written from the vendors' documents and sharing no code with the product.

    async with FakeDashScope(Timing(round_trip=0.04, start=0.19, finalise=0.24)) as vendor:
        table = vendor.config(model="paraformer-realtime-v2")  # or vendor.bad_config()
        ...  # send speak("打开客厅的灯") + silence(1)
        assert not vendor.violations

`FAKES` maps a provider type to its class. Each takes `timing`, `ssl` (see `tls.make_tls`), `port`
and `record` (False keeps memory flat). `python -m tests.fakes --help` runs one in its own process.
A connection costs one round trip for TCP, one for TLS and one for the upgrade.
`FakeDashScope(PROFILES["captured"])` answers at the live service's pace (see `profiles`).

Speech
    `speak(text)` is heard as exactly that text, at 240 ms a character or word; the fakes add no
    punctuation, and Huawei drops it without `add_punc`. `vendor.teach(pcm, text)` and
    `vendor.teach_folder(path)` add recordings (see `recording_ear`). Damaged speech gives Chinese
    nonsense, as does other loud sound until a recording is taught; steady noise gives nothing.
    `translated(text, target)` is the translation returned. `vendor.ear = lambda:
    ScriptedEar([Word("灯", begin_ms, end_ms)])` puts in an oracle. Soniox and Deepgram label a word
    by its `speaker`, and punctuate a final that was forced (see `settling`).

Records
    `tasks`, each with `audio`, `frames`, `params`, `headers`, `model`, `input`, `sentences`,
    `seconds`, `error`, `finished` (the finish command came) and `abandoned` (the client left
    first); `task_count`; `connections` (socket handshakes, failed ones too); `open_connections`;
    `http_calls`; `fired` (faults that struck); `violations` (breaches of the documents, but not
    wrong credentials, models or ids). A task of Soniox or Deepgram has `settled_at`, the ms of each
    request to settle. `billed_seconds` counts Soniox's open time.

Faults
    `inject(kind, stage, times=1, after=0)`, `fail_with(code, stage, message, times, after, status)`
    and `heal()`. `times=None` is always; `after` waits for that many closed sentences. The stage
    "connect" strikes new sockets only, so `await drop_idle()` first; "audio" follows the first
    word; "finish" is the finish command, a request to settle, or the first sentence that silence
    would close. One more stage, "http", strikes the HTTP APIs.

    refused      the vendor's server error; at "connect" a 503, or a closed port if `times=None`
    reset        a TCP reset
    stalled      nothing more, but pongs still come
    half_open    nothing more in either direction
    garbage      an unreadable message, then a stall
    oversized    a message of 5 MiB, then a stall
    throttled    the vendor's rate-limit error
    billing      the vendor's arrears error
    slow_reader  answers `slow_delay` seconds late and reads 3,200 bytes a second from then on

Quirks
    Add names from the class's `QUIRKS` to `vendor.quirks`. None changes the text. Another fake's
    quirk does nothing, and a misspelt one raises on exit. For another reading of the documents,
    `vendor.rewrite = lambda message: [...]` replaces each message on its way out.

Attributes to read or set
    Gummy, Tingwu     `takes_end_silence`
    DashScope, Gummy  `idle_limit`, `task_idle_limit`, `silence_limit`, `models` (clear it to retire
                      them), `extra_models`, `vocabularies` (by id, each with `words`),
                      `vocabulary_calls`, `vocabulary_limit`, `hasty_updates`, `update_interval`
    Tingwu            `idle_limit`, `ping_interval`, `meetings` (by id), `minutes_ordered`,
                      `meeting_lifetime`, `app_translates_to`, `silence_ms`
    Huawei            `password_config()`, `token_config()`, `idle_limit`, `audio_limit`,
                      `billed_calls`, `iam_logins`, `tokens` (clear it to revoke them),
                      `token_lifetime`, `clock_offset`, `region`, `security_token`,
                      `extra_properties`, and the hot-word attributes above
    iLiveData         `clock_offset`, `max_skew`
    OpenAI            `service` (an argument), `base_path`, `api_key` (None for a keyless server),
                      `bytes_received`; `connections` counts TCP connections
    Volcengine        `token_config()`, `resources`, `packet_limit`
    Soniox, Deepgram  `models`, `idle_limit`; Soniox's `audio_limit`, Deepgram's `keyterm_limit`
    Wyoming           `languages`, `program`, `describes`; `bad_config()` names a closed port
"""

from .dashscope import FakeDashScope
from .deepgram import FakeDeepgram
from .ear import Ear, ScriptedEar
from .gummy import FakeGummy
from .huawei import FakeHuawei
from .ilivedata import FakeILiveData
from .openai import FakeOpenAI
from .profiles import PROFILES
from .soniox import FakeSoniox
from .speech import Word, silence, speak, translated
from .tingwu import FakeTingwu
from .upstream import FakeWyoming
from .vendor import FAULTS, STAGES, Timing
from .volcengine import FakeVolcengine

FAKES = {
    fake.TYPE: fake
    for fake in (
        *(FakeDashScope, FakeGummy, FakeTingwu, FakeHuawei, FakeILiveData, FakeWyoming),
        *(FakeVolcengine, FakeOpenAI, FakeSoniox, FakeDeepgram),
    )
}
STREAMING = [kind for kind in FAKES if kind != "openai"]
"""The types that take audio while it is spoken. The other takes one upload at its end."""

__all__ = [
    "FAKES",
    "FAULTS",
    "PROFILES",
    "STAGES",
    "STREAMING",
    "Ear",
    "FakeDashScope",
    "FakeDeepgram",
    "FakeGummy",
    "FakeHuawei",
    "FakeILiveData",
    "FakeOpenAI",
    "FakeSoniox",
    "FakeTingwu",
    "FakeVolcengine",
    "FakeWyoming",
    "ScriptedEar",
    "Timing",
    "Word",
    "silence",
    "speak",
    "translated",
]
