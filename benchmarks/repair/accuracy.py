"""Scores repair by what the real Home Assistant does: python -m benchmarks.repair.accuracy FOLDER

The folder holds homes.json and cases.jsonl. The baseline is the same text with no repair, which
in English includes Home Assistant's fuzzy matcher.
"""

import argparse
import json
import re
import zlib
from collections import Counter, defaultdict
from pathlib import Path

from tests.agent.homes import repairer_for
from tests.agent.real_agent import RELEASES, RealAgent

FULL_STOPS = {"zh-CN": "。", "zh-TW": "。", "en": "."}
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


def verdict(case, act, heard, sent):
    """Capitals mark a harm that repair did."""
    if case["set"] == "trigger":
        return "kept" if sent == heard or act(sent).calls == ["trigger"] else "LOST"
    if isinstance(case["expect"], dict):
        right, before, after = (act(it).calls for it in (case["expect"], heard, sent))
        if not right:
            return "unjudged"
        if after == right:
            return "right as heard" if before == right else "repaired"
        if before == right:
            return "BROKEN"
        return "missed" if not after else "wrong as heard" if after == before else "WRONG"
    if sent == heard:
        return "stayed"
    before, after = act(heard), act(sent)
    if after.calls in ([], before.calls):
        return "stayed"
    return "allowed" if re.match(case.get("may") or "(?!)", after.intent) else "NEW ACTION"


def score(agent, language, home, cases, options):
    repairer, counts = repairer_for(home, language, options.integration), Counter()
    for case in cases:
        heard = case["heard"] + FULL_STOPS[language] * options.full_stop
        sent = repairer.repair(heard)
        result = verdict(case, lambda item: agent.act(home, language, item), heard, sent)
        counts[result] += 1
        if options.show and (result.isupper() or result in ("missed", "wrong as heard")):
            print(f"    {result}: {heard} -> {sent}")
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--part", choices=["tuning", "aside"], help="only this part of the cases")
    parser.add_argument("--sets", nargs="*", help="only these sets")
    parser.add_argument("--show", action="store_true", help="print each case that went wrong")
    parser.add_argument("--full-stop", action="store_true", help="end each text as vendors do")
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
    with RealAgent(options.release) as agent:
        for (language, name), group in sorted(groups.items()):
            home = furnished(homes[language], [it for it in cases if it["language"] == language])
            if name == "trigger":
                home = home | {"triggers": sorted({case["heard"] for case in group})}
            counts = score(agent, language, home, group, options)
            before = counts["right as heard"] + counts["BROKEN"]
            after = counts["right as heard"] + counts["repaired"]
            share = f" {before} right as heard, {after} repaired ({after / len(group):.0%})."
            print(f"{language} {name}: {len(group)}.{share * ('order' in name)} {dict(counts)}")


if __name__ == "__main__":
    main()
