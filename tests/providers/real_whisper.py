"""The real Whisper, fetched by the real command into a cache that every run on a machine shares."""

import functools
import os
import subprocess
from pathlib import Path

from tests.agent.real_agent import CACHE
from tests.guard import sitecustomize as guard
from tests.support.server import COMMAND
from wyoming_cloudasr.providers.offline.catalog import MODELS

_DATA_FOLDER = CACHE / "whisper"
_FETCH_SECONDS = 1500


@functools.cache
def fetch(model):
    """Returns the model's folder. The command locks it, so several runs may call this at once."""
    environment = {"PYTHONPATH": str(Path(guard.__file__).parent), guard.HUB_VARIABLE: "1"}
    command = [*COMMAND, "download", model, "--data-dir", _DATA_FOLDER]
    result = subprocess.run(
        command,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=_FETCH_SECONDS,
    )
    if result.returncode:
        raise RuntimeError(f"{model} could not be fetched:\n{result.stderr[-2000:]}")
    return _DATA_FOLDER / "models" / MODELS[model].folder_name


def lend(model, data_folder):
    """Make the model appear in another data folder. Nothing may change it there."""
    folder = fetch(model)
    (data_folder / "models").mkdir(parents=True, exist_ok=True)
    (data_folder / "models" / folder.name).symlink_to(folder)
