"""Scores repair by what the real Home Assistant does: python -m benchmarks.repair.accuracy FOLDER

The folder holds homes.json and cases.jsonl. The baseline is the same text with no repair, which
in English includes Home Assistant's fuzzy matcher.
"""

import argparse
import json
import re
import time
import zlib
from collections import Counter, defaultdict
from itertools import chain, islice
from pathlib import Path

from tests.agent.homes import repairer_for
from tests.agent.real_agent import RELEASES, RealAgent

from .speed import spread

FULL_STOPS = {"zh-CN": "。", "zh-TW": "。"}
SATELLITE = "Zq"


def is_set_aside(case):
    """A third of the cases. All that was heard of one recording falls together, and so do texts
    that differ only in numbers and marks."""
    text = case.get("said", case["heard"])
    return zlib.crc32(re.sub(r"[\W\d_]", "", text.lower()).encode()) % 3 == 0


def furnished(table, cases):
    """A home that lists only names gets a light in each area, and a place for each device."""
    if "entities" in table:
        return table
    slots = [it["expect"]["slots"] for it in cases if isinstance(it["expect"], dict)]
    said = {it["name"]: it["area"] for it in slots if it.keys() >= {"name", "area"}}
    areas = [*table["areas"], SATELLITE]
    entities = [[[f"Zq{number}"], "light", area, None] for number, area in enumerate(areas)]
    for name, domain in table["names"]:
        area = SATELLITE if domain == "media_player" else said.get(name, areas[0])
        entities.append([[name], domain, area, None])
    floor_of = dict(zip(areas, table["floors"], strict=False))
    return table | {
        "areas": areas,
        "entities": entities,
        "floor_of": floor_of,
        "satellite": SATELLITE,
    }


def enlarged(home, count):
    """The home with `count` names: more lights, each named after an area and a device's word."""
    words = sorted(
        {it for names, *_ in home["entities"] for it in names[0].split() if it.isalpha()}
    )
    words = [it for it in words if len(it) > 3]
    taken = {names[0] for names, *_ in home["entities"]}
    more = (
        f"{area} {word}{number}"
        for number in chain([""], (f" {it}" for it in range(2, count)))
        for area in home["areas"]
        for word in words
    )
    room = count - len(taken) - len(home["areas"]) - len(home["floors"])
    names = islice((it for it in more if it not in taken), max(room, 0))
    return home | {"entities": [*home["entities"], *([[it], "light", None, None] for it in names)]}


def outcome(deed):
    """The calls, or for a question its intent and its reply without the time of day."""
    if deed.calls or not deed.intent:
        return deed.calls
    return [deed.intent, deed.reply * (deed.intent != "HassGetCurrentTime")]


def verdict(case, act, heard, sent):
    """Capitals mark a harm that repair did."""
    if case["set"] == "trigger":
        return "kept" if sent == heard or act(sent).calls == ["trigger"] else "LOST"
    if "said" in case or isinstance(case.get("expect"), dict):
        deeds = [act(it) for it in (case.get("said") or case["expect"], heard, sent)]
        right, before, after = (outcome(it) if "said" in case else it.calls for it in deeds)
        if not right:
            return "unjudged"
        if after == right:
            return "right as heard" if before == right else "repaired"
        if before == right:
            return "BROKEN"
        if not deeds[-1].calls:
            return "missed" if not after or after == before else "OTHER QUESTION"
        return "wrong as heard" if after == before else "WRONG"
    if sent == heard:
        return "stayed"
    before, after = act(heard), act(sent)
    if after.calls in ([], before.calls):
        return "stayed"
    return "allowed" if re.match(case.get("may") or "(?!)", after.intent) else "NEW ACTION"


def score(agent, language, home, cases, options, times):
    repairer, counts = repairer_for(home, language, options.integration), Counter()
    for case in cases:
        heard = case["heard"] + FULL_STOPS.get(language, ".") * options.full_stop
        started = time.process_time()
        sent = repairer.repair(heard)
        times.append(1000 * (time.process_time() - started))
        result = verdict(case, lambda item: agent.act(home, language, item), heard, sent)
        counts[result] += 1
        if options.show and (result.isupper() or result in ("missed", "wrong as heard")):
            print(f"    {result}: {heard} -> {sent}")
    return counts


def summary(name, counts):
    before = counts["right as heard"] + counts["BROKEN"]
    after = counts["right as heard"] + counts["repaired"]
    share = f" {before} right as heard, {after} repaired ({after / counts.total():.0%})."
    return f"{name}: {counts.total()}.{share * ('order' in name)} {dict(counts)}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--part", choices=["tuning", "aside"], help="only this part of the cases")
    parser.add_argument("--sets", nargs="*", help="only these sets")
    parser.add_argument("--show", action="store_true", help="print each case that went wrong")
    parser.add_argument("--full-stop", action="store_true", help="end each text as vendors do")
    parser.add_argument("--names", type=int, help="add lights until a home has this many names")
    parser.add_argument("--integration", choices=["0.1", "0.2"], help="give repair only its names")
    parser.add_argument("--release", choices=RELEASES, default="2026.12")
    options = parser.parse_args()
    homes = json.loads((options.folder / "homes.json").read_text(encoding="utf-8"))
    lines = (options.folder / "cases.jsonl").read_text(encoding="utf-8").splitlines()
    cases, groups = list(map(json.loads, lines)), defaultdict(list)
    for case in cases:
        is_in_part = options.part in (None, "aside" if is_set_aside(case) else "tuning")
        if is_in_part and (not options.sets or case["set"] in options.sets):
            has_reason = "reason" in case.get("kind", "") and case["set"] == "order"
            groups[case["language"], case["set"] + " with a reason" * has_reason].append(case)
    totals, times = defaultdict(Counter), defaultdict(list)
    with RealAgent(options.release) as agent:
        for (language, name), group in sorted(groups.items()):
            home = furnished(homes[language], [it for it in cases if it["language"] == language])
            if options.names:
                home = enlarged(home, options.names)
            if name == "trigger":
                home = home | {"triggers": sorted({case["heard"] for case in group})}
            counts = score(agent, language, home, group, options, times[name])
            totals[name] += counts
            print(language, summary(name, counts))
    for name, counts in totals.items():
        print(f"All {summary(name, counts)}. CPU: {spread(times[name])}")


if __name__ == "__main__":
    main()
