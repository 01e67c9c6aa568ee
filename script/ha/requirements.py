"""Print the pins that Home Assistant's default integrations, and the named ones, need.

Run it with the Python of the environment that holds Home Assistant.
"""

import json
import sys
from pathlib import Path

import homeassistant
from homeassistant.bootstrap import DEFAULT_INTEGRATIONS

ROOT = Path(homeassistant.__file__).parent


def requirements(domains: set[str]) -> set[str]:
    found: set[str] = set()
    seen: set[str] = set()
    while pending := domains - seen:
        seen |= pending
        for domain in pending:
            manifest = json.loads((ROOT / "components" / domain / "manifest.json").read_text())
            found.update(manifest.get("requirements", []))
            domains.update(manifest.get("dependencies", []), manifest.get("after_dependencies", []))
    return found


if __name__ == "__main__":
    print(f"--constraint {(ROOT / 'package_constraints.txt').as_uri()}")
    print(*sorted(requirements({*DEFAULT_INTEGRATIONS, *sys.argv[1:]})), sep="\n")
