"""The running service: the providers in force, and the utterances under way."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Callable, Coroutine, Sequence
from dataclasses import replace
from pathlib import Path

from ..audio.detector import detector_type
from ..commands.service import RepairService
from ..config.layers import Config
from ..config.providers import COMMON_OPTIONS, ProviderConfig
from ..errors import CloudAsrError, fault_report
from ..providers.job import Request
from ..text.languages import normalize
from .checking import check_provider
from .decisions.deadlines import CHECK_SECONDS
from .errors import RecognitionError
from .hotwords import HotWords
from .managed import ManagedProvider
from .outcome import Outcome
from .routing import advertised_tags, route
from .turn.by_client import Pipelines
from .turn.thresholds import PATIENCE_BY_SENSITIVITY
from .usage import Ledger
from .utterance import Commands, Utterance

_LOGGER = logging.getLogger(__name__)
_WIND_DOWN_SECONDS = 1
_INTERNAL_ERROR = RecognitionError("internal", "The server has a fault. Please report its log.")


class Recognizer:
    """Starts each utterance with the providers in force, and keeps them ready between them."""

    def __init__(
        self, tasks: asyncio.TaskGroup, config: Config, folder: Path, server_id: str
    ) -> None:
        self.settings = config.settings
        self.providers: list[ManagedProvider] = []
        self.ledger = Ledger(folder)
        self.utterances = 0
        self.failures = 0
        self.failures_in_a_row = 0
        self.last_error: CloudAsrError | None = None
        self.last: Outcome | None = None
        """The last one that a provider answered."""
        self.on_change: set[Callable[[], None]] = set()
        self.on_outcome: list[Callable[[Outcome], None]] = []
        self._tasks = tasks
        self._repair = RepairService()
        self._clients_with_question: set[object] = set()
        self._pipelines = Pipelines()
        self._hot_words = HotWords(folder, server_id)
        self._hot_word_task = self._spawn(self._hot_words.run())
        self._upkeep: dict[ManagedProvider, asyncio.Task[None]] = {}
        self._under_way: dict[asyncio.Task[None], Utterance] = {}
        self._capped: set[str] = set()
        self.configure(config)

    @classmethod
    @contextlib.asynccontextmanager
    async def running(
        cls, config: Config, folder: Path, server_id: str
    ) -> AsyncIterator["Recognizer"]:
        async with asyncio.TaskGroup() as tasks:
            recognizer = cls(tasks, config, folder, server_id)
            try:
                yield recognizer
                if recognizer._under_way:
                    await asyncio.wait(recognizer._under_way, timeout=_WIND_DOWN_SECONDS)
            finally:
                recognizer._hot_word_task.cancel()
                for task in recognizer._under_way:
                    task.cancel()
                for managed in recognizer.providers:
                    recognizer._retire(managed)

    @property
    def languages(self) -> list[str]:
        return advertised_tags(self.providers)

    @property
    def held_audio_bytes(self) -> int:
        return sum(utterance.audio_bytes for utterance in self._under_way.values())

    def configure(self, config: Config) -> asyncio.Task[None]:
        """Utterances under way keep the providers they began with. The task learns the names."""
        old, old_language = self.providers, self.settings.language
        if config.settings.end_of_turn == "server":
            self._spawn(_load_detector())
        elif self.settings.end_of_turn == "server":
            self._pipelines.may_leave_turns_open = True
        self.settings = settings = config.settings
        self.providers = [
            self._managed_for(wanted) or self._add(wanted) for wanted in config.providers
        ]
        for managed, wanted in zip(self.providers, config.providers, strict=True):
            managed.provider.config, managed.provider.options = wanted, wanted.values
        for managed in set(old) - set(self.providers):
            self._retire(managed)
        if settings.language != old_language:
            for managed in set(old) & set(self.providers):
                self._upkeep[managed].cancel()
                self._start_upkeep(managed)
        self._hot_words.configure(config, [managed.provider for managed in self.providers])
        self._notify()
        return self._spawn(self._repair.learn(config))

    def set_question_open(self, client: object, is_open: bool) -> None:
        """No text is reworded while any client says that a satellite waits for an answer."""
        if is_open:
            self._clients_with_question.add(client)
        else:
            self._clients_with_question.discard(client)
        self._repair.is_question_open = bool(self._clients_with_question)

    def begin(
        self,
        language: str | None,
        provider_name: str | None,
        names: Sequence[str],
        via: Sequence[str],
        on_partial: Callable[[str], None],
        on_outcome: Callable[[Outcome], None],
        vad_sensitivity: str | None = None,
    ) -> Utterance:
        """Dials at once. Raises RecognitionError if no provider can take it."""
        settings = self.settings
        if patience := PATIENCE_BY_SENSITIVITY.get(vad_sensitivity or ""):
            settings = replace(settings, patience=patience)
        language = language or settings.language
        language = language and normalize(language)
        try:
            providers = route(self.providers, language, provider_name)
        except RecognitionError as error:
            self._record(Outcome(error=error))
            raise

        commands = Commands(
            lambda text, tag, has_speech: self._repair.repair(text, tag, names, has_speech),
            lambda text, tag: self._repair.wholeness(text, tag, names),
            lambda texts, tag: self._repair.stands_alone(*texts, tag, names),
        )
        is_answered = False

        def deliver(outcome: Outcome) -> None:
            nonlocal is_answered
            if is_answered:
                return
            is_answered = True
            on_outcome(outcome)
            self._record(outcome)

        request = Request(
            language,
            [*names, *settings.names],
            via=via,
            needs_partials=settings.end_of_turn == "server",
        )
        utterance = Utterance(
            providers, request, settings, commands, self._pipelines, on_partial, deliver
        )
        task = self._spawn(utterance.run(), lambda: deliver(Outcome(error=_INTERNAL_ERROR)))
        expecting = self._spawn(self._repair.expect(language, names))
        task.add_done_callback(lambda _: expecting.cancel())
        self._under_way[task] = utterance
        task.add_done_callback(self._on_utterance_end)
        return utterance

    async def test(
        self, config: ProviderConfig, most_seconds: float = CHECK_SECONDS
    ) -> CloudAsrError | None:
        # A provider that is at its cap must still be able to prove a new key.
        uncapped = config.with_values(monthly_minutes=None, monthly_calls=None)
        managed = ManagedProvider(uncapped, self.ledger)
        try:
            error = await check_provider(managed, self.settings.answer_timeout, most_seconds)
        finally:
            managed.provider.close()
        if not error and (in_use := self._managed_for(config)):
            in_use.health.succeed()
        self._notify()
        return error

    def _spawn(
        self, work: Coroutine[None, None, None], on_fault: Callable[[], None] = lambda: None
    ) -> asyncio.Task[None]:
        """A fault in one task must not end the group, and with it everyone's utterances."""

        async def contained() -> None:
            try:
                await work
            except Exception as error:
                _LOGGER.error("%s", fault_report(error))
                on_fault()

        task = self._tasks.create_task(contained())
        task.add_done_callback(lambda _: work.close())  # If it was cancelled before it began.
        return task

    def _managed_for(self, config: ProviderConfig) -> ManagedProvider | None:
        """The provider in use that differs from `config` at most in its caps and its price."""
        wanted = _vendor_options(config)
        alike = (m for m in self.providers if _vendor_options(m.provider.config) == wanted)
        return next(alike, None)

    def _add(self, config: ProviderConfig) -> ManagedProvider:
        managed = ManagedProvider(config, self.ledger)
        for notice in managed.provider.notices:
            _LOGGER.warning("%s: %s", managed.name, notice)
        self._start_upkeep(managed)
        return managed

    def _start_upkeep(self, managed: ManagedProvider) -> None:
        upkeep = managed.provider.maintain(self.settings.language, self._notify)
        self._upkeep[managed] = self._spawn(upkeep)

    def _retire(self, managed: ManagedProvider) -> None:
        self._upkeep.pop(managed).cancel()
        managed.provider.close()

    def _record(self, outcome: Outcome) -> None:
        self.utterances += 1
        self.failures += bool(outcome.error)
        if outcome.error:
            self.failures_in_a_row += 1
            self.last_error = outcome.error
        elif outcome.provider:
            self.failures_in_a_row = 0
            self.last = outcome
        outcome.log()
        for listener in self.on_outcome:
            listener(outcome)
        self._notify()

    def _on_utterance_end(self, task: asyncio.Task[None]) -> None:
        del self._under_way[task]
        self._notify()

    def _notify(self) -> None:
        capped = {managed.name for managed in self.providers if managed.is_capped}
        for name in sorted(capped - self._capped):
            _LOGGER.warning("%s has reached its monthly cap, and rests until next month.", name)
        self._capped = capped
        for listener in self.on_change:
            listener()


async def _load_detector() -> None:
    await asyncio.to_thread(detector_type)


def _vendor_options(config: ProviderConfig) -> tuple[str, dict[str, object]]:
    ours = {option.key for option in COMMON_OPTIONS if not option.affects_connection}
    return config.type, {key: value for key, value in config.values.items() if key not in ours}
