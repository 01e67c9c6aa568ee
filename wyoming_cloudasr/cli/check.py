"""`check`: validate the config, try each provider, and say what to fix."""

import argparse
import asyncio

from ..config.layers import Config
from ..recognition.errors import RecognitionError
from ..recognition.routing import advertised_tags, capped_error, route
from ..recognition.slot import Slot
from ..recognition.trial import try_provider
from ..recognition.usage import Ledger
from .folders import config_file, data_dir, usual_config_file
from .loading import describe, load_state


def run(arguments: argparse.Namespace) -> int:
    config = load_state(arguments).config
    print(f"Config file: {config_file(arguments) or f'none (looked for {usual_config_file()})'}")
    print(f"Data folder: {data_dir(arguments)}")
    return 0 if asyncio.run(_check(config, Ledger(data_dir(arguments)))) else 1


async def _check(config: Config, ledger: Ledger) -> bool:
    slots = [Slot(provider, ledger) for provider in config.providers]
    problems = await asyncio.gather(*map(_problem, slots))
    for slot, problem in zip(slots, problems, strict=True):
        print(f"\n{describe(slot.provider.config)}: {'FAILED' if problem else 'ok'}")
        used = ledger.this_month(slot.name)
        languages = f"Languages: {', '.join(advertised_tags([slot]))}"
        for line in (problem or languages, *slot.provider.notices):
            print(f"  {line}")
        print(f"  This month: {used.seconds / 60:.1f} minutes, calls: {used.calls}")
    try:
        route(slots, config.settings.language, None)
    except RecognitionError as error:
        if error.code != "capped":
            print(f"\nFAILED: {error}")
        return False
    return not any(problems)


async def _problem(slot: Slot) -> str | None:
    try:
        error = capped_error([slot]) if slot.is_capped else await try_provider(slot)
    finally:
        slot.provider.close()
    return f"{error.code}: {error}" if error else None
