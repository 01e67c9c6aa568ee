"""Last word to text through a real Home Assistant, beside a plain forwarder. It takes 6 minutes.

It needs only the standard library: it installs the rest under .cache/benchmark/, and runs in a
network namespace. It also needs espeak-ng, ffmpeg and ../shared/speech.
"""

import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path

from ..compare import PACKAGES, VENVS, make_venv
from ..harness import ROOT


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.turn.live", description=__doc__)
    parser.add_argument("--most", type=int, default=99, help="turns for each case and language")
    parser.add_argument("--plot", type=Path, help="default: docs/images/latency.png, for DashScope")
    parser.add_argument(
        "--vendor", choices=("dashscope", "soniox", "deepgram"), default="dashscope"
    )
    parser.add_argument("--patience", choices=("quick", "normal", "relaxed"), default="normal")
    parser.add_argument(
        "--slow", action="store_true", help="count the published time from the request to settle"
    )
    parser.add_argument("--french", action="store_true", help="only the French commands")
    parser.add_argument("--cases", nargs="*", default=[], help="only those that start so")
    args = parser.parse_args()
    if args.vendor == "dashscope" and args.slow:
        parser.error("--slow is for soniox and deepgram")
    profile = "captured" if args.vendor == "dashscope" else args.vendor + "-slow" * args.slow
    is_usual = (args.vendor, args.patience) == ("dashscope", "normal") and not args.cases
    usual_plot = ROOT / "docs" / "images" / "latency.png" if is_usual and not args.french else ""
    plot = args.plot.resolve() if args.plot else usual_plot
    os.chdir(ROOT)
    folder = VENVS / f"cloudasr-{platform.python_version()}"
    python = make_venv(sys.executable, folder, PACKAGES["cloudasr"])
    if subprocess.run(["script/ha/setup", "live"]).returncode:
        raise SystemExit("Home Assistant could not be installed. Try `script/test-ha live` first.")
    command = "script/ha/in-namespace", python, "-m", "benchmarks.turn.live_report"
    languages = "fr-FR" if args.french else "en-US,zh-CN"
    choices = args.vendor, profile, args.patience, ",".join(args.cases)
    os.execv(command[0], [*command, str(args.most), plot, languages, *choices])


if __name__ == "__main__":
    main()
