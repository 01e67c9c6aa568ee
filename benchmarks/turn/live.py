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
    parser.add_argument("--plot", type=Path, default=ROOT / "docs" / "images" / "latency.png")
    args = parser.parse_args()
    plot = args.plot.resolve()
    os.chdir(ROOT)
    folder = VENVS / f"cloudasr-{platform.python_version()}"
    python = make_venv(sys.executable, folder, PACKAGES["cloudasr"])
    if subprocess.run(["script/ha/setup", "live"]).returncode:
        raise SystemExit("Home Assistant could not be installed. Try `script/test-ha live` first.")
    command = "script/ha/in-namespace", python, "-m", "benchmarks.turn.live_report"
    os.execv(command[0], [*command, str(args.most), plot])


if __name__ == "__main__":
    main()
