"""Why a model is not ready."""

from ..errors import ProviderError


class ModelMissingError(ProviderError):
    code = "model_missing"
    default_advice = "Run `wyoming-cloudasr download`, or let the server download it."


class DownloadError(ProviderError):
    code = "download_failed"
    cause = "network"
    default_advice = "Check this machine's network and its proxy variables, or set `mirrors`."


class WrongFileError(ProviderError):
    code = "bad_download"
    default_advice = "It was not used. Set `mirrors` to a host that has the original files."


class ConversionError(ProviderError):
    code = "conversion_failed"


class DiskError(ProviderError):
    code = "disk"
    default_advice = "Free some space on that disk."
