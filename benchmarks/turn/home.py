"""The grammar of the home that the end-of-turn study's commands are about."""

from dataclasses import replace

from tests.support import write_config
from wyoming_cloudasr.commands.service import RepairService
from wyoming_cloudasr.config.home import Home, Name
from wyoming_cloudasr.config.layers import load_file
from wyoming_cloudasr.providers.registry import DECLARATIONS

from .voices import NAMES


async def grammar_of_home(folder):
    names = [
        Name(text, "area") if domain == "area" else Name(text, "entity", domain)
        for domain, texts in NAMES.items()
        for text in texts
    ]
    config = load_file(write_config(folder, end_of_turn="server"), DECLARATIONS)
    repair = RepairService()
    await repair.learn(replace(config, home=Home(names, languages=("en", "zh-CN"))))
    return repair
