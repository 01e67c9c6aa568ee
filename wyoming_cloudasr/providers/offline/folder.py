"""A model folder of the user's. This file also runs as a script, so it imports none of ours."""

import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

MODEL_FILES = ("model.int8.onnx", "model.onnx")
_TRIAL_SECONDS = 300


def model_file(folder: Path) -> Path:
    return next((folder / name for name in MODEL_FILES if (folder / name).is_file()), folder)


def is_sense_voice(folder: Path) -> bool:
    return b"<|yue|>" in (folder / "tokens.txt").read_bytes()


def try_in_child(folder: Path) -> None:
    """Raise ValueError if it does not run. sherpa-onnx answers a damaged model by exiting."""
    command = [sys.executable, "-P", __file__, str(folder)]
    try:
        trial = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TRIAL_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise ValueError(f"it took over {_TRIAL_SECONDS} s") from None
    if trial.returncode == -signal.SIGKILL:
        raise ValueError("it was killed, most likely for lack of memory")
    if trial.returncode:
        said = trial.stderr.decode(errors="replace").strip().splitlines()
        raise ValueError(said[-1] if said else f"the engine ended with status {trial.returncode}")


def load_folder(folder: Path, code: str) -> Any:
    """Only SenseVoice takes the language."""
    from sherpa_onnx import OfflineRecognizer

    files = str(model_file(folder)), str(folder / "tokens.txt")
    if is_sense_voice(folder):
        return OfflineRecognizer.from_sense_voice(*files, language=code, use_itn=True)
    return OfflineRecognizer.from_paraformer(*files)


def _try_out(folder: Path) -> None:
    recognizer = load_folder(folder, "auto")
    stream = recognizer.create_stream()
    stream.accept_waveform(16000, [0.0] * 16000)
    recognizer.decode_stream(stream)


if __name__ == "__main__":
    _try_out(Path(sys.argv[1]))
