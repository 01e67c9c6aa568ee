"""What the `offline` provider declares."""

from pathlib import Path
from urllib.parse import urlsplit

from ...config.options import ConfigError, Option, Values
from ...config.providers import Declaration, Price
from ..sockets.endpoint import Endpoint
from .catalog import MODELS
from .folder import MODEL_FILES, is_sense_voice, model_file
from .models import is_installed

_BUNDLED = "english"


def mirror_url(text: str) -> str:
    """The URL of the folder, ending in a slash, even if one of its files was pasted."""
    requirement = "must look like https://host/folder/, with no login, `?` or `#`."
    try:
        url = urlsplit(text)
        endpoint = Endpoint.parse(text)
    except ValueError:
        raise ValueError(requirement) from None
    if url.scheme not in ("http", "https") or url.query or url.fragment:
        raise ValueError(requirement)
    folder, _, last = url.path.rpartition("/")
    is_file = any(last == file.name for model in MODELS.values() for file in model.files)
    return endpoint.http_url((folder if is_file else url.path).rstrip("/") + "/")


def _check(options: Values) -> None:
    if not options["model_dir"]:
        return
    if options["model"] != _BUNDLED:
        raise ConfigError("is set as well as `model`. Keep one.", "model_dir")
    folder = Path(options["model_dir"])
    try:
        is_sense_voice(folder)
        model_file(folder).open("rb").close()
    except OSError:
        raise ConfigError(
            "must be a readable sherpa-onnx SenseVoice or Paraformer folder, with tokens.txt and "
            f"{' or '.join(MODEL_FILES)}. {folder} is not.",
            "model_dir",
        ) from None


DECLARATION = Declaration(
    "offline",
    "Embedded engine",
    (
        Option(
            "model",
            "choice",
            f"`{_BUNDLED}` is bundled. The others are downloaded once chosen, and know Mandarin. "
            "Whisper knows 99 languages, and is slow on a Raspberry Pi. "
            + " ".join(f"`{name}` is {model.summary}." for name, model in MODELS.items()),
            _BUNDLED,
            choices=(_BUNDLED, *MODELS),
            advanced=False,
        ),
        Option(
            "mirrors",
            "list",
            "URLs of folders that hold the model's files, in place of the usual hosts. "
            "The files must still have the pinned hashes.",
            refine=mirror_url,
            only_when=("model", tuple(MODELS)),
        ),
        Option(
            "model_dir",
            "text",
            "A sherpa-onnx SenseVoice or Paraformer folder of your own, in place of `model`.",
            is_path=True,
        ),
    ),
    check=_check,
    price=lambda options: Price(0, "USD", "minute"),
    languages=("en",),
    is_installed=is_installed,
)
