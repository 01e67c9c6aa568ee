"""Strict fake vendors."""

from .dashscope import FakeDashScope
from .ear import Ear, ScriptedEar
from .speech import Word, silence, speak, translated
from .vendor import FAULTS, STAGES, Timing
