"""What every fake vendor has: a port, records, faults and quirks."""

import asyncio
import contextlib
from dataclasses import dataclass, field

from .ear import Ear
from .lessons import Lesson, Library, lessons_in
from .link import HOST, Link, Port
from .recording_ear import RecordingEar

FAULTS = (
    "refused",
    "reset",
    "stalled",
    "half_open",
    "garbage",
    "oversized",
    "throttled",
    "slow_reader",
    "billing",
)
STAGES = ("connect", "start", "audio", "finish")
COMMON_QUIRKS = frozenset(
    {"unknown_messages", "duplicate_finals", "null_fields", "binary_frames", "revised_partials"}
)
OVERSIZED_BYTES = 5 * 1024 * 1024
_TICK = 0.02
_known_quirks = set()


@dataclass(frozen=True)
class Pacing:
    """How a live service spaces its results, in seconds of audio. See `profiles`."""

    partial_interval: float
    far_lags: tuple
    """How long after the set silence a sentence closes. Tasks and sentences take these in turn."""
    near_lags: tuple
    end_time_excess: float
    """How far a final's end time lies after the speech."""
    opening_sound: str = ""
    """What it writes for a sound before the speech. Without one, that final is empty."""


@dataclass(frozen=True)
class Timing:
    round_trip: float = 0
    start: float = 0
    finalise: float = 0
    pacing: Pacing | None = None
    settle: float = 0
    """From a request to settle the words on an open stream to its reply."""
    is_real_time: bool = False
    """Whether Soniox and Deepgram work through a burst only as fast as the services do."""


@dataclass
class Task:
    params: dict
    headers: dict
    id: str = ""
    model: str = ""
    input: dict = field(default_factory=dict)
    frames: list = field(default_factory=list)
    sentences: list = field(default_factory=list)
    seconds: float = 0
    open_seconds: float = 0
    settled_at: list = field(default_factory=list)
    finished: bool = False
    abandoned: bool = False
    error: str | None = None
    received: bytearray = field(default_factory=bytearray, repr=False)

    @property
    def audio(self):
        return bytes(self.received)

    @property
    def billed_seconds(self):
        return max(self.seconds, self.open_seconds)


@dataclass
class Fault:
    kind: str
    stage: str
    times: int | None
    after: int = 0
    code: str | None = None
    message: str | None = None
    status: int | None = None


class VendorError(Exception):
    """An error to send in the vendor's form. `forbidden` marks it as a breach of the protocol."""

    def __init__(self, code, message, status=None, forbidden=True):
        super().__init__(message)
        self.code, self.message, self.status, self.forbidden = code, message, status, forbidden


def require(condition, code, message, status=None, forbidden=True):
    if not condition:
        raise VendorError(code, message, status, forbidden)


class Vendor:
    TYPE = ""
    QUIRKS = COMMON_QUIRKS
    # The (code, message) that stands for each of the faults refused, throttled and billing.
    ERRORS = None

    slow_delay = 3.0
    translation_lag = 0.3

    def __init_subclass__(cls):
        _known_quirks.update(cls.QUIRKS)

    def __init__(self, timing=None, ssl=None, port=0, record=True):
        self.timing = timing or Timing()
        self.ssl = ssl
        self.port = port
        self.record = record
        self.quirks = set()
        self.ear = lambda: RecordingEar(self._library) if self._library else Ear()
        self.rewrite = lambda message: [message]
        self.tasks = []
        self.task_count = 0
        self.connections = 0
        self.violations = []
        self.fired = []
        self.sessions = set()
        self._lessons = []
        self._library = None
        self._faults = []
        self._links = set()
        self._jobs = set()
        self._crashes = []

    async def __aenter__(self):
        self._port = Port(self.port, lambda sock: self.spawn(self._attach(sock)))
        self.port = self._port.number
        self._port.listen()
        self.spawn(self._watch_clocks())
        return self

    async def __aexit__(self, *exc_info):
        self._port.close()
        for link in list(self._links):
            link.abort()
        for job in self._jobs:
            job.cancel()
        await asyncio.gather(*self._jobs, return_exceptions=True)
        await self._shut_down()
        if self._crashes:
            raise self._crashes[0]
        if unknown := set(self.quirks) - _known_quirks:
            raise ValueError(f"No fake has the quirks {unknown}; see {type(self).__name__}.QUIRKS.")

    @property
    def endpoint(self):
        return f"{'wss' if self.ssl else 'ws'}://{HOST}:{self.port}"

    @property
    def open_connections(self):
        return len(self.sessions)

    def config(self, **overrides):
        """Return a working provider table. An override of None removes its key."""
        table = {"type": self.TYPE, **self._settings(), **overrides}
        return {key: value for key, value in table.items() if value is not None}

    def bad_config(self, **overrides):
        return self.config(**{**self._wrong_credentials(), **overrides})

    def teach(self, pcm, text, times=None, speaker=None):
        """Answer `text` to this 16 kHz mono 16-bit recording. `times` are its words', in ms."""
        self._learn([Lesson(pcm, text, times, speaker)])

    def teach_folder(self, folder):
        self._learn(lessons_in(folder))

    def _learn(self, lessons):
        self._lessons += lessons
        self._library = Library(self._lessons)

    def inject(self, kind, stage, times=1, after=0):
        """Arm a fault. With `after`, it waits until a task has closed that many sentences."""
        if kind not in FAULTS:
            raise ValueError(f"Unknown fault {kind!r}; use one of {FAULTS}.")
        code, message = self.ERRORS.get(kind, (None, None))
        self._arm(Fault(kind, stage, times, after, code, message))
        if (kind, stage, times) == ("refused", "connect", None):
            self._port.refuse()

    def fail_with(self, code, stage, message="Injected failure.", times=1, after=0, status=None):
        self._arm(Fault("error", stage, times, after, code, message, status))

    def heal(self):
        """Disarm every fault. A socket that a fault has already struck stays broken."""
        self._faults.clear()
        self._port.listen()

    async def drop_idle(self):
        """Close the sockets that have no task, and wait until they are gone."""
        idle = [session for session in self.sessions if not (session.task or session.deaf)]
        for session in idle:
            session.hang_up()
        await asyncio.gather(*(session.ended.wait() for session in idle))

    def take_fault(self, stage, sentences=0, only_lasting=False):
        for fault in self._faults:
            due = fault.stage == stage and fault.times != 0 and sentences >= fault.after
            if due and (fault.times is None or not only_lasting):
                if fault.times is not None:
                    fault.times -= 1
                self.note(self.fired, (fault.kind, stage))
                return fault
        return None

    def note(self, records, item):
        if self.record:
            records.append(item)

    def note_error(self, error):
        if error.forbidden and (self.record or len(self.violations) < 100):
            self.violations.append(f"{error.code}: {error.message}")

    def spawn(self, coroutine):
        job = asyncio.create_task(coroutine)
        self._jobs.add(job)
        job.add_done_callback(self._reap)
        return job

    def _reap(self, job):
        self._jobs.discard(job)
        if not job.cancelled() and job.exception():
            self._crashes.append(job.exception())

    def _arm(self, fault):
        if fault.stage not in (*STAGES, "http"):
            raise ValueError(f"Unknown stage {fault.stage!r}; use 'http' or one of {STAGES}.")
        self._faults.append(fault)

    async def _attach(self, sock):
        link = Link(self._protocol(), self.timing.round_trip, 2 if self.ssl else 1, self._links)
        loop = asyncio.get_running_loop()
        with contextlib.suppress(OSError):  # A client may well reject the certificate.
            await loop.connect_accepted_socket(lambda: link, sock, ssl=self.ssl)

    async def _watch_clocks(self):
        while True:
            await asyncio.sleep(_TICK)
            for session in list(self.sessions):
                session.tick()

    async def _shut_down(self):
        """Release whatever a subclass holds."""

    def _protocol(self):
        raise NotImplementedError

    def _settings(self):
        raise NotImplementedError

    def _wrong_credentials(self):
        raise NotImplementedError
