"""Time and memory of command repair, on Linux: python -m benchmarks.repair.speed [LANGUAGE]"""

import asyncio
import itertools
import os
import random
import sys
import time
from types import SimpleNamespace

from wyoming_cloudasr.commands.service import RepairService
from wyoming_cloudasr.config.home import Home, Name

from ..harness import hardware_line, resident_mb

# Rooms, devices, and what is said about a room {0} and a device {1}.
HOMES = {
    "zh": (
        "客厅|主卧|次卧|书房|厨房|阳台|玄关|餐厅|浴室|走廊",
        "筒灯|射灯|灯带|吊灯|台灯|壁灯|夜灯|落地灯",
        "打开{0}{1}。|嗯，请帮我把{0}的{1}关掉吧。|把{0}{1}二的亮度调到百分之五十。|你能关掉{0}里的灯吗？"
        "|把{0}的灯改成蓝色。|打开{0}桶灯。|帮我设置五分钟计时器。|{0}有点冷，明天会不会下雨？",
    ),
    "en": (
        "Kitchen|Office|Hall|Bedroom|Porch|Garage|Den|Attic|Study|Patio",
        " Lamp| Spot| Strip| Pendant| Sconce| Night Light| Lantern| Downlight",
        "Turn on the {0}{1}.|Um, power off the {0}{1} two.|Set the {0}{1} to fifty percent."
        "|I would like you to turn off the {0} lights.|Make the {0} lights blue.|Turn off the {0}."
        "|Set a timer for 1.5 hours.|The {0} is cold, will it rain tomorrow?",
    ),
    "fr": (
        "Cuisine|Bureau|Couloir|Chambre|Terrasse|Atelier|Salon|Grenier|Cave|Véranda",
        " Lampe| Spot| Ruban| Lustre| Applique| Veilleuse| Lanterne| Liseuse",
        "Allume {0}{1}.|Éteins {0}{1} deux.|Alume les lumières du {0}.|Mets un minuteur de 1h30."
        "|Règle la luminosité de {0}{1} à cinquante pour cent.|Supprime le minuter."
        "|Allume la bouilloire.|Il fait froid dans le {0}, va-t-il pleuvoir demain ?",
    ),
}
LIMIT_MS = {"zh": 15, "en": 15, "fr": 30}
"""At the 95th percentile. Only the French texts need the nearest sentence."""


def config(language, rooms, devices):
    names = [Name(room, "area") for room in rooms] + [
        Name("".join(parts), "entity", "light")
        for parts in itertools.product(rooms, devices, ["", " 2", " 3"])
    ]
    settings = SimpleNamespace(
        text="repair", end_of_turn="client", names=[], wake_words=[], replacements=[]
    )
    return SimpleNamespace(home=Home(names, languages=[language]), settings=settings)


async def cpu_ms(work):
    started = time.process_time()
    await work
    return 1000 * (time.process_time() - started)


async def loop_lag(work):
    """How late a 1 ms sleep ends while `work` runs."""
    task, lags = asyncio.ensure_future(work), []
    while not task.done():
        started = time.perf_counter()
        await asyncio.sleep(0.001)
        lags.append(1000 * (time.perf_counter() - started) - 1)
    return spread(lags)


def percentile(values, share):
    return sorted(values)[int(share * len(values))]


def spread(values):
    median, slow = percentile(values, 0.5), percentile(values, 0.95)
    return f"median {median:.1f} ms, 95th percentile {slow:.1f} ms, longest {max(values):.1f} ms"


async def main(language):
    rooms, devices, phrases = (part.split("|") for part in HOMES[language[:2]])
    choose = random.Random(1).choice
    texts = [choose(phrases).format(choose(rooms), choose(devices)) for _ in range(400)]
    print(hardware_line())
    service, idle_mb, started = RepairService(), resident_mb(os.getpid()), time.process_time()
    lag = await loop_lag(service.learn(config(language, rooms, devices)))
    print(f"Loading {language}: {time.process_time() - started:.2f} s of CPU; loop lag {lag}")
    repairs = [await cpu_ms(service.repair(text, language, [], True)) for text in texts]
    print(f"Repair with 250 names, CPU: {spread(repairs)}")
    judged = [await cpu_ms(service.wholeness(text, language, [])) for text in texts]
    print(f"Wholeness, CPU: {spread(judged)}")
    print(f"Resident memory added: {resident_mb(os.getpid()) - idle_mb:.1f} MB")
    letters = "".join(rooms + devices)
    names = ["".join(choose(letters) for _ in range(100)) for _ in range(2000)]
    print(f"Loop lag when idle: {await loop_lag(asyncio.sleep(0.5))}")
    print(f"Loop lag with 2,000 long names: {await loop_lag(service.expect(language, names))}")
    return percentile(repairs, 0.95) < LIMIT_MS[language[:2]]


if __name__ == "__main__":
    sys.exit(not asyncio.run(main(sys.argv[1] if sys.argv[1:] else "zh-CN")))
