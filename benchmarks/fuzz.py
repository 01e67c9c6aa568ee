"""A bounded atheris run over every parser of outside input. It needs `pip install atheris`."""

import argparse
import asyncio
import json
import logging
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.fakes import FAKES
from tests.guard import sitecustomize  # noqa: F401 (keeps this process on loopback)

from .harness import ROOT, hardware_line, markdown_table

try:
    import atheris
except ImportError:
    sys.exit("This needs atheris: run `pip install atheris`.")

NAMES = ("reader", "control", *FAKES)
ODD_VALUES = (
    *(None, True, False, 0, -1, 1, 0.5, 2**63, 10**400, float("nan"), float("inf")),
    *(
        "",
        " ",
        "0",
        "\ud800",
        "\0",
        "a\r\nb",
        "é" * 300,
        "[",
        "//[::",
        [],
        [None],
        [[]],
        {},
        {"": {}},
    ),
)


def places(value):
    """Every (container, key) within a JSON value."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def mutate(data, most_bytes, seed):
    """Random bytes are rarely JSON, so two times in three this changes one value instead."""
    rng, lines = random.Random(seed), data.split(b"\n")
    number = rng.randrange(len(lines))
    try:
        message = json.loads(lines[number])
        container, key = rng.choice(list(places(message)))
    except (ValueError, IndexError, RecursionError):
        return atheris.Mutate(data, most_bytes)
    if (roll := rng.randrange(3)) == 0:
        return atheris.Mutate(data, most_bytes)
    if roll == 1 and isinstance(container[key], str):
        raw = container[key].encode(errors="ignore")
        container[key] = atheris.Mutate(raw, len(raw) + 16).decode(errors="ignore")
    else:
        container[key] = rng.choice(ODD_VALUES)
    lines[number] = json.dumps(message).encode()
    return b"\n".join(lines)[:most_bytes]


def fuzz(name, corpus, flags):
    """Never returns: libFuzzer ends the process."""
    with atheris.instrument_imports(include=["wyoming_cloudasr"]):
        from .fuzz_targets import TARGETS, refusals
    logging.disable()
    target, loop = TARGETS[name], asyncio.new_event_loop()
    for number, seed in enumerate(loop.run_until_complete(target.seeds())):
        Path(corpus, f"seed-{number}").write_bytes(seed)

    def try_input(data):
        with refusals():
            loop.run_until_complete(target.feed(data))

    atheris.Setup([sys.argv[0], corpus, *flags], try_input, custom_mutator=mutate)
    atheris.Fuzz()


def run(name, seconds, seed, findings):
    flags = f"-max_total_time={seconds}", f"-seed={seed}", "-timeout=10", "-print_final_stats=1"
    with tempfile.TemporaryDirectory() as corpus:
        command = [sys.executable, "-m", __spec__.name, "--child", name, corpus, *flags]
        command += ["-max_len=16384", f"-artifact_prefix={findings}/fuzz-{name}-"]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    log = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode:
        print(done.stdout.decode(errors="replace")[-3000:], log[-1000:], file=sys.stderr)
    inputs, edges = (re.findall(p, log) or ["0"] for p in (r"executed_units: (\d+)", r"cov: (\d+)"))
    return name, f"{int(inputs[-1]):,}", edges[-1], "see above" if done.returncode else "none"


def main():
    if sys.argv[1:2] == ["--child"]:
        fuzz(sys.argv[2], sys.argv[3], sys.argv[4:])
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", choices=NAMES, action="append")
    parser.add_argument("--seconds", type=int, default=60, help="for each target")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--findings", default=tempfile.gettempdir(), help="where to save them")
    args = parser.parse_args()
    rows = [run(name, args.seconds, args.seed, args.findings) for name in args.target or NAMES]
    table = markdown_table(("Target", "Inputs", "Edges covered", "Findings"), rows)
    print(hardware_line(), table, sep="\n\n")
    sys.exit(any(row[-1] != "none" for row in rows))


if __name__ == "__main__":
    main()
