"""The project's files, as a clone of it would hold them."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
MANIFEST = ROOT / "config.yaml"


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def files():
    """Those not yet committed too, since they are what is being tested."""
    listed = output("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT)
    return [Path(name) for name in listed.split("\0") if (ROOT / name).is_file()]
