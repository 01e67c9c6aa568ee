"""`check`: validate the config, try each provider, and say what to fix."""

import argparse
import asyncio
import math

from ..config.layers import Config
from ..config.providers import ProviderConfig
from ..errors import CloudAsrError
from ..providers.errors import ProviderError
from ..providers.offline.provider import Offline
from ..recognition.checking import check_provider
from ..recognition.errors import RecognitionError
from ..recognition.managed import ManagedProvider
from ..recognition.routing import advertised_tags, route
from ..recognition.usage import Ledger
from .folders import config_file, data_dir, usual_config_file
from .loading import describe, load_state


def run(arguments: argparse.Namespace) -> int:
    config = load_state(arguments).config
    print(f"Config file: {config_file(arguments) or f'none (looked for {usual_config_file()})'}")
    print(f"Data folder: {data_dir(arguments)}")
    return 0 if asyncio.run(_check(config, Ledger(data_dir(arguments)))) else 1


async def _check(config: Config, ledger: Ledger) -> bool:
    providers = [ManagedProvider(provider, ledger) for provider in config.providers]
    answer_timeout = config.settings.answer_timeout
    problems = await asyncio.gather(*(_problem(each, answer_timeout) for each in providers))
    for managed, problem in zip(providers, problems, strict=True):
        print(f"\n{describe(managed.provider.config)}: {'FAILED' if problem else 'ok'}")
        used = ledger.this_month(managed.name)
        languages = f"Languages: {', '.join(advertised_tags([managed]))}"
        for line in (problem or languages, *managed.provider.notices):
            print(f"  {line}")
        print(f"  This month: {used.seconds / 60:.1f} minutes, calls: {used.calls}")
        print(f"  {_price_line(managed.provider.config, used.seconds, used.calls)}")
    try:
        route(providers, config.settings.language, None)
    except RecognitionError as error:
        if error.code != "capped":
            print(f"\nFAILED: {error}")
        return False
    return not any(problems)


async def _problem(managed: ManagedProvider, answer_timeout: float) -> str | None:
    provider = managed.provider
    error: CloudAsrError | None
    try:
        if isinstance(provider, Offline):
            # Outside the check's time limit, since a large model loads slowly on a small machine.
            await provider.prepare()
            await provider.require_model()
        error = await check_provider(managed, answer_timeout, most_seconds=math.inf)
    except ProviderError as failure:
        error = failure
    finally:
        provider.close()
    return f"{error.code}: {error}" if error else None


def _price_line(config: ProviderConfig, seconds: float, calls: int) -> str:
    if not (price := config.price):
        return "Price: not known. Set `price` to see an estimated cost."
    if not price.amount:
        return "Price: free"
    label = "List price" if config.values["price"] is None else "Your price"
    currency = f"{price.currency} " if price.currency else ""
    amount = f"{price.amount:.6f}".rstrip("0").rstrip(".")
    return (
        f"{label}: {currency}{amount} a {price.unit}. Estimated cost this month, "
        f"before any free quota: {currency}{price.cost(seconds, calls):.2f}"
    )
