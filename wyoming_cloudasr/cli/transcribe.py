"""`transcribe`: recordings to text, JSON or subtitles."""

import argparse
import asyncio
import contextlib
import io
import logging
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn, TextIO

from tqdm import tqdm

from ..audio import AudioError
from ..audio.convert import PcmFormat
from ..config.layers import Config
from ..config.options import ConfigError
from ..config.providers import ProviderConfig
from ..errors import CloudAsrError, install_hint, printable
from ..providers.events import Sentence
from ..providers.job import Request
from ..providers.registry import DECLARATIONS
from ..recognition.managed import ManagedProvider
from ..recognition.routing import answer_language, route
from ..recognition.usage import Ledger
from ..recordings.reading import ThreadReader
from ..recordings.recording import Recording
from ..text.languages import requested_tag
from .download import fetch_model
from .folders import data_dir
from .formats import Output
from .loading import load_state

if TYPE_CHECKING:
    from ..recordings.files import AudioFile

_LOGGER = logging.getLogger(__name__)
_STDIN = "-"


def run(arguments: argparse.Namespace) -> int:
    PcmFormat(arguments.rate, arguments.width, arguments.channels)
    if arguments.format in ("srt", "vtt") and len(arguments.files) > 1 and not arguments.output_dir:
        raise CloudAsrError("Several files cannot share one subtitle track. Add --output-dir DIR.")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    return asyncio.run(_transcribe_all(arguments, load_state(arguments).config))


async def _transcribe_all(arguments: argparse.Namespace, config: Config) -> int:
    ledger = Ledger(data_dir(arguments))
    providers = [
        ManagedProvider(provider, ledger)
        for provider in _able_providers(arguments, config.providers)
    ]
    language = arguments.language or (None if arguments.translate_to else config.settings.language)
    language = requested_tag(language)
    if not language and any(managed.provider.config.source == "default" for managed in providers):
        _LOGGER.info("No provider is set up, so the embedded engine listens for English only.")
    request = Request(
        language, config.settings.names, is_command=False, session_id=arguments.data_id
    )
    failures = 0
    try:
        for name in arguments.files:
            chosen = route(providers, language, arguments.provider)
            await fetch_model(chosen[0].provider)
            try:
                await _transcribe_one(
                    name, arguments, chosen, request, config.settings.answer_timeout
                )
            except CloudAsrError as error:
                _LOGGER.error("error: %s: %s", _shown(name), error)
                failures += 1
    finally:
        for managed in providers:
            managed.provider.close()
    return 1 if failures else 0


def _able_providers(
    arguments: argparse.Namespace, providers: Sequence[ProviderConfig]
) -> Sequence[ProviderConfig]:
    wanted = (arguments.provider or "").lower()
    providers = [p for p in providers if p.name.lower() == wanted] or providers
    if arguments.data_id:
        providers = [p for p in providers if p.declaration.resumes_sessions][:1]
        if not providers:
            types = " or ".join(f"`{d.type}`" for d in DECLARATIONS.values() if d.resumes_sessions)
            raise CloudAsrError(f"--data-id resumes a meeting. Use a {types} provider.")
    if not arguments.translate_to:
        return providers
    able = []
    types = ", ".join(
        f"`{declared.type}`"
        for declared in DECLARATIONS.values()
        if any(option.key == "translate_to" for option in declared.options)
    )
    refusal = CloudAsrError(f"--translate-to needs a provider of one of these types: {types}.")
    for provider in (provider for provider in providers if "translate_to" in provider.values):
        source = arguments.language or provider.values["source_language"]
        try:
            able.append(
                provider.with_values(translate_to=arguments.translate_to, source_language=source)
            )
        except ConfigError as error:
            refusal = error.within(f"{provider.name} cannot translate so")
    if not able:
        raise refusal
    return able


async def _transcribe_one(
    name: str,
    arguments: argparse.Namespace,
    providers: Sequence[ManagedProvider],
    request: Request,
    patience: float,
) -> None:
    is_labelled = len(arguments.files) > 1 and not arguments.output_dir
    label = f"{_shown(name)}: " if is_labelled else ""
    with (
        _open_audio(name, arguments) as audio,
        _open_output(name, arguments) as stream,
        _progress_bar(name) as bar,
    ):
        # A sentence on the terminal takes a line of its own, above the bar.
        has_lines = name == _STDIN or (stream.isatty() and not bar.disable)
        output = Output(stream, arguments.format, audio.clock_ms, label, line_a_sentence=has_lines)

        def on_sentence(sentence: Sentence) -> None:
            with tqdm.external_write_mode():
                output.add(sentence)

        def on_progress(seconds: float) -> None:
            bar.total = audio.seconds and max(round(audio.seconds), round(seconds))
            bar.update(round(seconds) - bar.n)

        recording = Recording(request, patience, on_sentence, on_progress)
        problem: str | None = "interrupted"
        try:
            with contextlib.closing(ThreadReader(audio)) as chunks:
                await recording.transcribe(providers, chunks)
            problem = None
        except CloudAsrError as error:
            problem = str(error)
            raise
        finally:
            bar.close()
            result = recording.result
            language = answer_language(
                result.managed or providers[0], request.language, output.text
            )
            output.finish(name, language, result, problem, audio.warnings)
            for warning in audio.warnings:
                _LOGGER.warning("warning: %s: %s", _shown(name), warning)
            if result.session_id:
                _LOGGER.info(
                    "Meeting dataId: %s (resume it with --data-id)", printable(result.session_id)
                )


def _shown(name: str) -> str:
    return "standard input" if name == _STDIN else printable(name)


def _progress_bar(name: str) -> "tqdm[NoReturn]":
    return tqdm(desc=_shown(name)[-30:], unit="s", leave=False, disable=not sys.stderr.isatty())


@contextlib.contextmanager
def _open_audio(name: str, arguments: argparse.Namespace) -> Iterator["AudioFile"]:
    try:
        from ..recordings.files import AudioFile
    except ImportError:  # PyAV was optional in the first release, so an updated clone may lack it.
        raise AudioError(f"Reading it needs PyAV. {install_hint('m4a')}") from None
    raw = PcmFormat(arguments.rate, arguments.width, arguments.channels)
    try:
        # Unbuffered, so that live audio is passed on as it comes.
        stream = open(0 if name == _STDIN else name, "rb", 0, closefd=name != _STDIN)  # noqa: SIM115
    except OSError as error:
        raise AudioError(f"Cannot open it: {error.strerror}. Check the path.") from None
    with stream:
        yield AudioFile(stream, raw if name == _STDIN else None, arguments.track)


@contextlib.contextmanager
def _open_output(name: str, arguments: argparse.Namespace) -> Iterator[TextIO]:
    if not arguments.output_dir:
        yield sys.stdout
        return
    stem = "stdin" if name == _STDIN else Path(name).stem
    path: Path = arguments.output_dir / f"{stem}.{arguments.format.replace('text', 'txt')}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        stream = path.open("x", encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise CloudAsrError(
            f"Cannot make {path}: {error.strerror}. Use another --output-dir."
        ) from None
    try:
        with stream:
            yield stream
    except (CloudAsrError, asyncio.CancelledError):
        if not path.stat().st_size:
            path.unlink()
        raise
