"""Every provider type, fault and stage, at the default settings, with and without a backup."""

import argparse
import asyncio
import itertools
import logging
import sys
import tempfile
from pathlib import Path

from tests.fakes import FAKES
from tests.guard import sitecustomize  # noqa: F401 (keeps this process on loopback)
from tests.recognition.chaos import cases, run_cases
from wyoming_cloudasr.audio import BYTES_PER_SECOND

from .harness import hardware_line, markdown_table, percentile

ANSWER_TIMEOUT = 5
OPENAI_WORK_SECONDS = 0.5
REAL_TIME_KINDS = "soniox", "deepgram"


def is_late(result):
    """Audio that came faster than real time extends the deadline, as a slow service does."""
    case = result.case
    seconds = len(case.audio) / BYTES_PER_SECOND
    allowance = 0 if case.is_live else seconds
    allowance += seconds * sum(kind in REAL_TIME_KINDS for kind in (case.kind, case.backup))
    allowance += OPENAI_WORK_SECONDS * (case.kind, case.backup).count("openai")
    return (result.answer.latency or 0) > ANSWER_TIMEOUT + allowance


def row(label, results):
    live = [r.answer.latency or 0 for r in results if r.case.is_live] or [0]
    timings = (f"{percentile(live, percent):.2f} s" for percent in (50, 100))
    return label, len(results), sum(bool(r.problem) or is_late(r) for r in results), *timings


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--utterances", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--at-once", type=int, default=20)
    parser.add_argument("--kind", choices=FAKES, help="only this type of faulty provider")
    args = parser.parse_args()
    logging.basicConfig(level=logging.ERROR)
    chosen = itertools.islice(
        cases(args.seed, [args.kind] if args.kind else FAKES), args.utterances
    )
    with tempfile.TemporaryDirectory() as folder:
        results = asyncio.run(run_cases(chosen, Path(folder), args.at_once))
    alone = [r for r in results if not r.case.backup]
    rows = [
        row("Healthy backup", [r for r in results if r.case.backup]),
        row("No backup: transcript", [r for r in alone if not r.answer.code]),
        row("No backup: error", [r for r in alone if r.answer.code]),
    ]
    header = "Case", "Utterances", "Wrong, lost or late", "Median wait", "Longest wait"
    print(hardware_line(), markdown_table(header, rows), sep="\n\n")
    failed = [r for r in results if r.problem or is_late(r)]
    for result in failed:
        print(result.problem or f"late: {result.answer.latency:.2f} s", result.case)
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
