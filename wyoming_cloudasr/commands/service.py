"""Command repair as a service: loaded on demand, run off the event loop, and never late."""

import asyncio
import logging
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from ..config.home import Agent, Home
from ..config.layers import Config
from ..errors import fault_report
from ..text.languages import closest_tag, guess_code, is_traditional
from ..text.markup import strip_markup
from ..text.silence import has_words, is_typical_of_silence
from .repair.replacements import Replacements
from .wholeness import Wholeness

if TYPE_CHECKING:
    from .names.catalog import Catalog
    from .repair.repairer import Repairer

_LOGGER = logging.getLogger(__name__)
_Result = TypeVar("_Result")

DEADLINE = 0.5
"""Seconds for one text, after which it stays as heard."""
LOADING_WAIT = 5.0
"""Seconds that a text waits for its grammar or its request's names, which load as it is spoken."""
# A request with up to this many characters of names is indexed along with its text.
_FEW_NAMES = 500
_MOST_REQUESTS = 4
MOST_GUEST_LANGUAGES = 3
"""How many grammars stay loaded besides those of the home's assistants."""


class _Knowledge(NamedTuple):
    """All that a repairer is built from."""

    home: Home
    names: Sequence[str] = ()
    wake_words: Sequence[str] = ()
    replacements: Sequence[str] = ()


class RepairService:
    """Repairs the transcripts of the running server, for the home that is in force.

    Grammars load in one thread and requests' own names in another, so that a request with
    thousands of names delays no other. No method raises because of a text or a sentence.
    """

    def __init__(self) -> None:
        self.is_question_open = False
        """While a satellite waits for an answer, no text is reworded."""
        self._knowledge = _Knowledge(Home())
        self._replacements = Replacements(())
        self._is_verbatim = False
        self._needs_grammar = True
        self._has_learned = asyncio.Event()
        self._repairers: dict[str, Future[Repairer | None]] = {}
        self._requests: dict[tuple[str, ...], Future[Catalog]] = {}
        self._grammar_thread = ThreadPoolExecutor(1, "grammar")
        self._names_thread = ThreadPoolExecutor(1, "request-names")
        # Changed only in the grammar thread.
        self._built: dict[str, tuple[Home, Repairer]] = {}

    async def learn(self, config: Config) -> None:
        """Take up new settings, and load the grammars of the languages known to be in use."""
        settings = config.settings
        knowledge = _Knowledge(
            config.home, settings.names, settings.wake_words, settings.replacements
        )
        self._is_verbatim = settings.text == "verbatim"
        self._needs_grammar = (
            not self._is_verbatim or settings.end_of_turn == "server" or settings.early_answer
        )
        languages = [*self._repairers, *map(_grammar_of, config.home.languages)]
        if knowledge != self._knowledge:
            self._knowledge = knowledge
            self._replacements = Replacements(settings.replacements)
            self._repairers = {}
        self._has_learned.set()
        if self._needs_grammar:
            for loading in [self._load(language) for language in languages if language]:
                await _wait(loading)

    async def expect(self, language: str | None, extra_names: Sequence[str]) -> None:
        """Load what an utterance will need while the person speaks."""
        await self._has_learned.wait()
        if self._needs_grammar and (grammar := self._grammar_in(language)):
            indexing = self._index(extra_names, grammar)
            await _wait(self._load(grammar))
            if indexing:
                await _wait(indexing)

    async def repair(
        self, text: str, language: str | None, extra_names: Sequence[str], has_speech: bool
    ) -> str:
        """Return the text for Home Assistant. If repair fails or is late, the words stay."""
        text = strip_markup(text)
        if not has_words(text) or (not has_speech and is_typical_of_silence(text)):
            return ""
        await self._has_learned.wait()
        if self._is_verbatim or self.is_question_open:
            return text
        grammar = self._grammar_for(text, language)
        if grammar is None:
            return self._replacements.apply(text)

        # Nothing says which assistant is listening, so one with an LLM alone speaks for all.
        agents = self._agents(grammar)

        def work(repairer: "Repairer", extra: "Catalog | None", deadline: float) -> str:
            if Agent.LLM in agents:
                return repairer.respell(text, extra, deadline)
            has_fallback = Agent.LLM_PREFERS_LOCAL in agents
            return repairer.repair(
                text, extra, deadline, keeps_script=not language, has_fallback=has_fallback
            )

        return await self._run(work, grammar, extra_names, text)

    async def wholeness(
        self, text: str, language: str | None, extra_names: Sequence[str]
    ) -> Wholeness:
        """Whether the speaker has finished. If the answer is late, it is FREE_TEXT."""
        text = strip_markup(text)
        await self._has_learned.wait()
        grammar = self._grammar_for(text, language)
        if grammar is None:
            return Wholeness.FREE_TEXT

        def work(repairer: "Repairer", extra: "Catalog | None", deadline: float) -> Wholeness:
            from .ending import judge_wholeness

            return judge_wholeness(repairer, text, extra, deadline)

        wholeness = await self._run(work, grammar, extra_names, Wholeness.FREE_TEXT)
        if wholeness is Wholeness.WHOLE and self._agents(grammar) - {Agent.BUILT_IN}:
            return Wholeness.MAY_GO_ON  # An LLM also takes "and then ...".
        return wholeness

    async def stands_alone(
        self, before: str, text: str, after: str, language: str | None, extra_names: Sequence[str]
    ) -> bool:
        """Whether the command may be sent without the talk around it. If late, it may not."""
        if (grammar := self._grammar_for(text, language)) is None:
            return False

        def work(repairer: "Repairer", extra: "Catalog | None", deadline: float) -> bool:
            from .ending import stands_alone

            return stands_alone(repairer, (before, strip_markup(text), after), extra, deadline)

        return await self._run(work, grammar, extra_names, False)

    async def _run(
        self,
        work: Callable[["Repairer", "Catalog | None", float], _Result],
        grammar: str,
        names: Sequence[str],
        fallback: _Result,
    ) -> _Result:
        try:
            async with asyncio.timeout(LOADING_WAIT):
                indexing = self._index(names, grammar)
                repairer = await _wait(self._load(grammar))
                extra = await _wait(indexing) if indexing else None
            if repairer is None or (indexing and extra is None):
                return fallback
            deadline = time.monotonic() + DEADLINE

            def run() -> _Result:
                return work(
                    repairer, extra or (_catalog(names, grammar) if names else None), deadline
                )

            return await asyncio.wait_for(asyncio.to_thread(run), DEADLINE)
        except TimeoutError:
            _LOGGER.info("Command repair took too long, so the text stays as heard.")
        except Exception as error:
            _LOGGER.error("Command repair failed on a text: %s", fault_report(error))
        return fallback

    def _agents(self, grammar: str) -> set[Agent]:
        agents = self._knowledge.home.agents
        return {
            agent for tag in agents if self._grammar_in(tag) == grammar for agent in agents[tag]
        }

    def _grammar_for(self, text: str, language: str | None) -> str | None:
        """The grammar of the language, or with none the likeliest one for the text."""
        if language:
            return self._grammar_in(language)
        code = guess_code(text)
        if code != "zh":
            grammar = _grammar_of(code)
            # A script alone does not tell Russian from Ukrainian.
            return grammar if grammar in ("en", *self._in_use()) else None
        chinese = [grammar for grammar in self._in_use() if grammar.startswith("zh")]
        if any(map(is_traditional, text)):
            return "zh-TW"
        return chinese[0] if len(chinese) == 1 else "zh-CN"

    def _grammar_in(self, language: str | None) -> str | None:
        """An assistant may listen in de-CH, and yet match the sentences of de."""
        grammar = _grammar_of(language)
        if grammar is None or grammar.startswith("zh"):
            return grammar
        return closest_tag(grammar, sorted(self._in_use())) or grammar

    def _in_use(self) -> set[str]:
        """The grammars of the home's assistants."""
        return {it for it in map(_grammar_of, self._knowledge.home.languages) if it}

    def _load(self, grammar: str) -> "Future[Repairer | None]":
        """A client can ask for any language, so the one that was used longest ago makes room."""
        loading = self._repairers.pop(grammar, None)
        self._repairers[grammar] = loading or self._grammar_thread.submit(self._build, grammar)
        in_use = self._in_use()
        guests = [it for it in self._repairers if it not in in_use]
        for oldest in guests[:-MOST_GUEST_LANGUAGES]:
            if not self._repairers.pop(oldest).cancel() or oldest in self._built:
                self._grammar_thread.submit(self._unload, oldest)
        return self._repairers[grammar]

    def _unload(self, language: str) -> None:
        if self._built.pop(language, None):
            from .grammar.matcher import forget_numbers

            forget_numbers(language)

    def _build(self, language: str) -> "Repairer | None":
        """Build a repairer. The grammar is kept unless the home's sentences have changed."""
        home, names, wake_words, replacements = self._knowledge
        try:
            from .grammar.matcher import Grammar
            from .repair.repairer import Repairer

            before, old = self._built.get(language, (home, None))
            if old and _sentences(before, language) == _sentences(home, language):
                grammar = old.grammar
            else:
                self._built.pop(language, None)
                del old
                grammar = Grammar(language, *_sentences(home, language))
            repairer = Repairer(grammar, home.names, names, wake_words, replacements)
        except (ImportError, OSError) as error:
            _LOGGER.warning("Command repair is off (%s). Install the project again.", error)
        except Exception as error:
            _LOGGER.error("Command repair is off for %s: %s", language, fault_report(error))
        else:
            self._built[language] = (home, repairer)
            return repairer
        return None

    def _index(self, names: Sequence[str], grammar: str) -> "Future[Catalog] | None":
        """Start to index a long list of names. A client sends the same list with each request."""
        if sum(map(len, names)) <= _FEW_NAMES:
            return None
        key = (grammar, *names)
        indexing = self._requests.pop(key, None) or self._names_thread.submit(
            _catalog, key[1:], grammar
        )
        self._requests[key] = indexing
        if len(self._requests) > _MOST_REQUESTS:
            self._requests.pop(next(iter(self._requests))).cancel()
        return indexing


async def _wait(future: Future[_Result]) -> _Result | None:
    """The result, or None if the work failed or was dropped. Others may wait for it too."""
    if not future.done():
        await asyncio.wait([asyncio.wrap_future(future)])
    return None if future.cancelled() or future.exception() else future.result()


def _catalog(names: Sequence[str], grammar: str) -> "Catalog":
    from .languages.language import load_language
    from .names.catalog import Catalog

    return Catalog((), names, load_language(grammar))


@lru_cache(maxsize=64)
def _grammar_of(language: str | None) -> str | None:
    """Home Assistant's name for the language, if it has sentences for it."""
    if not language:
        return None
    from home_assistant_intents import get_languages

    return closest_tag(language, get_languages())


def _sentences(
    home: Home, language: str
) -> tuple[Sequence[str], Sequence[Mapping[str, Any]], Sequence[str]]:
    """The home's triggers, custom sentences and answers."""
    custom = home.custom_sentences
    return home.triggers, [*custom.get(language, ()), *custom.get("*", ())], home.answers
