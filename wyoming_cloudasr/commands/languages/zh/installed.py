"""Reads the data that pypinyin and OpenCC install, without importing either.

Their own loaders keep 14 to 60 MB and 5 to 48 MB, which an idle server cannot spare.
"""

import re
import subprocess
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from ...threads import paced


def _folder(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"Command repair needs {package}: pip install {package}")
    return Path(spec.origin).parent


def pinyin_entries() -> Iterator[tuple[int, str]]:
    """Each character's code and its readings, such as "lè,yuè"."""
    entry = re.compile(r'"(\d+)": *"([^"]+)"')
    with (_folder("pypinyin") / "pinyin_dict.json").open(encoding="utf-8") as lines:
        for line in paced(lines):
            for code, readings in entry.findall(line):
                yield int(code), readings


def opencc_entries(dictionary: str) -> Iterator[tuple[str, list[str]]]:
    """Each key of an OpenCC dictionary with its values, as OpenCC's own tool lists them."""
    folder = _folder("opencc") / "clib"
    source = folder / "share" / "opencc" / f"{dictionary}.ocd2"
    program = folder / "bin" / "opencc_dict"
    with subprocess.Popen(
        [program, "-f", "ocd2", "-t", "text", "-i", source, "-o", "/dev/stdout"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        encoding="utf-8",
    ) as tool:
        is_empty = True
        for line in paced(tool.stdout or ()):
            key, _, values = line.partition("\t")
            if values.strip():
                is_empty = False
                yield key, values.split()
    if tool.returncode or is_empty:
        raise OSError(f"opencc_dict could not read {source}")
