"""`download`: fetch a model for the embedded engine."""

import argparse
import asyncio
import logging
import sys
from collections.abc import Sequence

from tqdm import tqdm

from ..errors import CloudAsrError
from ..providers.base import Provider
from ..providers.errors import ProviderError
from ..providers.offline.catalog import MODELS, Mirror
from ..providers.offline.download import Downloader, store_for
from ..providers.offline.options import mirror_url
from ..providers.offline.provider import Offline, require_engine
from ..providers.offline.store import ModelStore
from .folders import config_file, data_dir, usual_config_file
from .loading import load_state

_LOGGER = logging.getLogger(__name__)


def run(arguments: argparse.Namespace) -> int:
    try:
        given_mirrors = [mirror_url(text) for text in arguments.mirror]
    except ValueError as error:
        raise CloudAsrError(f"--mirror {error}") from None
    configured = _configured_mirrors(arguments)
    if not (names := [arguments.model] if arguments.model else list(configured)):
        choices = "".join(f"\n  {name:<15}{model.summary}" for name, model in MODELS.items())
        raise CloudAsrError(
            f"No provider needs a download. Name a model: wyoming-cloudasr download MODEL{choices}"
        )
    for name in names:
        store = store_for(MODELS[name], data_dir(arguments))
        if store.model.is_whisper:
            require_engine(store.model)  # The engine's packages also fetch and convert it.
        asyncio.run(_fetch(store, given_mirrors or configured.get(name) or store.model.mirrors))
        print(f"{store.model.title} is in {store.folder}, and its hashes are right.")
        if name not in configured:
            print(
                "To use it, choose it for the embedded engine in Home Assistant, or add this to "
                f"{config_file(arguments) or usual_config_file()} and restart:\n\n"
                f'[[providers]]\ntype = "offline"\nmodel = "{name}"'
            )
    try:
        require_engine(None)
    except ProviderError as error:
        _LOGGER.warning("%s", error)
    return 0


async def fetch_model(provider: Provider) -> None:
    """Download the provider's model if it lacks it. After a failure, the next one can take over."""
    if isinstance(provider, Offline) and provider.store:
        try:
            require_engine(provider.store.model)
            await _fetch(provider.store, provider.mirrors)
        except ProviderError as error:
            _LOGGER.warning("%s: %s", provider.name, error)


def _configured_mirrors(arguments: argparse.Namespace) -> dict[str, list[str]]:
    """Each model that a provider needs, with the mirrors that the user gave for it."""
    found: dict[str, list[str]] = {}
    for provider in load_state(arguments).config.providers:
        if provider.type == Offline.declaration.type and provider.values["model"] in MODELS:
            found.setdefault(provider.values["model"], []).extend(provider.values["mirrors"] or ())
    return found


async def _fetch(store: ModelStore, mirrors: Sequence[Mirror]) -> None:
    model = store.model
    bar = None

    def on_progress(received: int) -> None:
        nonlocal bar
        if bar is None:
            _LOGGER.info("Downloading %s.", model.summary)
            # Away from a terminal each update stays in the log, so there are few of them.
            interval = 0.1 if sys.stderr.isatty() else 10
            bar = tqdm(
                total=model.size,
                initial=received,
                unit="B",
                unit_scale=True,
                mininterval=interval,
                miniters=0,
            )
        bar.update(received - bar.n)

    try:
        await Downloader(store, mirrors).fetch(on_progress)
    finally:
        if bar is not None:
            bar.update(store.received_bytes - bar.n)
            bar.close()
