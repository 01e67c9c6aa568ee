"""Every provider type."""

import os

from ..config.providers import ProviderConfig, parse_provider
from .alibaba.dashscope import DashScope
from .alibaba.gateway import API_KEY
from .alibaba.gummy import Gummy
from .alibaba.tingwu import Tingwu
from .base import Provider
from .deepgram.provider import Deepgram
from .huawei.provider import Huawei
from .ilivedata import ILiveData
from .offline.models import is_installed
from .offline.provider import Offline
from .openai.provider import OpenAICompatible
from .soniox.provider import Soniox
from .upstream import Upstream
from .volcengine.provider import Volcengine

# Best first, which is the order of the picker in Home Assistant.
_CLASSES: dict[str, type[Provider]] = {
    kind.declaration.type: kind
    for kind in (
        *(DashScope, Volcengine, Soniox, Deepgram, OpenAICompatible, Offline, Upstream),
        *(Huawei, ILiveData, Tingwu, Gummy),
    )
}
DECLARATIONS = {name: kind.declaration for name, kind in _CLASSES.items()}


def create(config: ProviderConfig) -> Provider:
    return _CLASSES[config.type](config)


def default_providers() -> list[ProviderConfig]:
    """What to use when no provider is configured."""
    if os.environ.get(API_KEY.variable or "", "").strip():
        return [parse_provider({"type": "dashscope"}, DECLARATIONS, "environment")]
    if is_installed():
        return [parse_provider({"type": "offline"}, DECLARATIONS, "default")]
    return []
