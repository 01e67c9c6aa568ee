"""The models that can be downloaded: their files, pinned hashes and mirrors."""

from dataclasses import dataclass

WHISPER_WEIGHTS = "model.safetensors"
# Each model's `work_seconds` is an allowance for a Raspberry Pi, not a measurement.
LARGE_MODEL_WORK_SECONDS = 3


@dataclass(frozen=True)
class ModelFile:
    name: str
    size: int
    sha256: str


@dataclass(frozen=True)
class HubRepo:
    """One commit of a repository on Hugging Face."""

    name: str
    revision: str


Mirror = str | HubRepo
"""Where a model's files are. A text is the URL of a folder."""


@dataclass(frozen=True)
class Model:
    """One release of a model. Only files with exactly these hashes are ever used."""

    title: str
    folder_name: str
    """It names the release, so that a later one never mixes with this one's files."""
    codes: tuple[str, ...]
    memory: str
    licence: str
    files: tuple[ModelFile, ...]
    """The smallest first, so that a mirror that does not work is found out cheaply."""
    mirrors: tuple[Mirror, ...]
    work_seconds: float = LARGE_MODEL_WORK_SECONDS
    converted_size: int = 0
    """The room that a Whisper model needs for its conversion, beside the download."""

    @property
    def is_whisper(self) -> bool:
        return any(file.name == WHISPER_WEIGHTS for file in self.files)

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)

    @property
    def summary(self) -> str:
        return f"{self.title} ({megabytes(self.size)}; needs {self.memory}; {self.licence})"


def megabytes(count: int) -> str:
    return f"{count / 1e6:.0f} MB"


_LICENCE = "FunASR Model License 1.1"
_SENSEVOICE_PATH = (
    "csukuangfj/sherpa-onnx-sense-voice-zh-en-ja-ko-yue-2024-07-17"
    "/resolve/2365baeacb507f821a0c8120fcee3d484dba7a07/"
)
_PARAFORMER_PATH = (
    "csukuangfj/sherpa-onnx-paraformer-zh-small-2024-03-09"
    "/resolve/63ddc3cd0f2810b68289a7b3876e62ef5d53d6df/"
)
_WHISPER_CODES = (
    "en zh af am ar as az ba be bg bn bo br bs ca cs cy da de el es et eu fa fi "
    "fo fr gl gu ha haw he hi hr ht hu hy id is it ja jv ka kk km kn ko la lb ln "
    "lo lt lv mg mi mk ml mn mr ms mt my ne nl nn no oc pa pl ps pt ro ru sa sd "
    "si sk sl sn so sq sr su sv sw ta te tg th tk tl tr tt uk ur uz vi yi yo"
)
_WHISPER_FILTERS = ModelFile(
    "preprocessor_config.json",
    184_990,
    "9b5cd03a36fbb8a627c64d98a5b5b126ead95a77720723944487311f0110b666",
)
_WHISPER_TOKENIZER = ModelFile(
    "tokenizer.json",
    2_480_466,
    "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566",
)


def _from_hub(name: str, revision: str) -> tuple[Mirror, ...]:
    return HubRepo(name, revision), f"https://hf-mirror.com/{name}/resolve/{revision}/"


MODELS = {
    # The release of 2025-09-09 is tuned for Cantonese, and is no upgrade.
    "sensevoice": Model(
        "SenseVoice Small",
        "sensevoice-2024-07-17",
        ("zh", "en", "yue", "ja", "ko"),
        "about 900 MB of memory",
        _LICENCE,
        (
            ModelFile(
                "tokens.txt",
                315_894,
                "f449eb28dc567533d7fa59be34e2abca8784f771850c78a47fb731a31429a1dc",
            ),
            ModelFile(
                "model.int8.onnx",
                239_233_841,
                "c71f0ce00bec95b07744e116345e33d8cbbe08cef896382cf907bf4b51a2cd51",
            ),
        ),
        (
            f"https://huggingface.co/{_SENSEVOICE_PATH}",
            "https://modelscope.cn/models/pengzhendong/sherpa-onnx-sense-voice-zh-en-ja-ko-yue"
            "/resolve/73eca47697f980daa3d16112404174b6b950b514/",
            f"https://hf-mirror.com/{_SENSEVOICE_PATH}",
        ),
    ),
    "paraformer": Model(
        "Paraformer Small",
        "paraformer-zh-small-2024-03-09",
        ("zh", "en"),
        "an estimated 350 MB of memory",
        _LICENCE,
        (
            ModelFile(
                "tokens.txt",
                75_352,
                "4b2d964e18b9cf139b473003b6698fb2ed9a2a5ec55b93daa677b28f578897aa",
            ),
            ModelFile(
                "model.int8.onnx",
                81_828_675,
                "3ef6c19369b912f7caf3cef8e545c5ccd1a33d9d7ec792a46668dc41c4b229ec",
            ),
        ),
        (
            f"https://huggingface.co/{_PARAFORMER_PATH}",
            "https://modelscope.cn/models/pengzhendong/sherpa-onnx-paraformer-zh-small"
            "/resolve/766dd802fdd67371e41ccdb25b4fcaa6dc44392f/",
            f"https://hf-mirror.com/{_PARAFORMER_PATH}",
        ),
    ),
    "whisper-base": Model(
        "Whisper Base",
        "whisper-base-e37978b",
        tuple(_WHISPER_CODES.split()),
        "about 400 MB of memory",
        "Apache-2.0 licence",
        (
            ModelFile(
                "config.json",
                1_983,
                "a153c53883a6799b6f056b4a8d1a515c9926d03994682ba88a7616618d7da0c1",
            ),
            ModelFile(
                "generation_config.json",
                3_807,
                "444b3f636d2fff89dd9ecf549e2a085b61f7ff0fa0246d4628bac6a3b8cc9ba4",
            ),
            _WHISPER_FILTERS,
            _WHISPER_TOKENIZER,
            ModelFile(
                WHISPER_WEIGHTS,
                290_403_936,
                "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
            ),
        ),
        _from_hub("openai/whisper-base", "e37978b90ca9030d5170a5c07aadb050351a65bb"),
        work_seconds=10,
        converted_size=81_000_000,
    ),
    "whisper-small": Model(
        "Whisper Small",
        "whisper-small-973afd2",
        tuple(_WHISPER_CODES.split()),
        "about 700 MB of memory",
        "Apache-2.0 licence",
        (
            ModelFile(
                "config.json",
                1_967,
                "e6a2b489da1b5aed65a8eb8d1e7466fa867ad5643a8bc138ba708bd56b2875c4",
            ),
            ModelFile(
                "generation_config.json",
                3_868,
                "71565b8ef50d0bf7a1193ed4bbed195b94e70c18894d81bba2f1233dcec3ab53",
            ),
            _WHISPER_FILTERS,
            _WHISPER_TOKENIZER,
            ModelFile(
                WHISPER_WEIGHTS,
                966_995_080,
                "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b",
            ),
        ),
        _from_hub("openai/whisper-small", "973afd24965f72e36ca33b3055d56a652f456b4d"),
        work_seconds=30,
        converted_size=256_000_000,
    ),
}
