"""Mandarin orders. No recording of any is at hand, so they are joined from recorded syllables.

The syllables are those of Debian's `gcin-voice`, by two speakers. The orders and the home are
model-written.
"""

from pathlib import Path

import numpy as np
import soundfile
import soxr
from pypinyin import Style, lazy_pinyin

from .recordings import Clip

SYLLABLES = Path("/usr/share/gcin-voice/ogg")
_SPEAKERS = ("3.ogg", "5.ogg")
_TONES = str.maketrans({"˙": "1", "ˊ": "2", "ˇ": "3", "ˋ": "4"})
_ORDERS = (
    *("打开客厅筒灯", "关闭主卧空调", "打开书房射灯", "关掉床头灯", "打开氛围灯", "关闭地暖"),
    *("打开新风机", "把加湿器关掉", "打开阳台纱帘", "启动扫地机", "关闭电热毯", "打开空气净化器"),
)
_DEVICES = {
    "客厅": "筒灯/light 氛围灯/light 地暖/switch 新风机/fan 扫地机/vacuum 空气净化器/fan",
    "主卧": "空调/climate 床头灯/light 加湿器/switch 电热毯/switch",
    "书房": "射灯/light",
    "阳台": "纱帘/cover",
}
HOME = {
    "areas": list(_DEVICES),
    "floors": [],
    "floor_of": {},
    "satellite": "客厅",
    "entities": [
        [[name], domain, area, None]
        for area, devices in _DEVICES.items()
        for name, domain in (device.split("/") for device in devices.split())
    ],
}


def orders():
    for number, said in enumerate(_ORDERS):
        yield Clip("zh-CN", said, _joined(said, _SPEAKERS[number % 2]), True)


def _joined(text, speaker):
    pieces = [np.zeros(4000)]
    for spelling in lazy_pinyin(text, Style.BOPOMOFO):
        samples, rate = soundfile.read(SYLLABLES / spelling.translate(_TONES) / speaker)
        samples = soxr.resample(samples if samples.ndim == 1 else samples[:, 0], rate, 16000)
        samples *= 12000 / np.abs(samples).max()
        audible = np.flatnonzero(np.abs(samples) > 300)
        pieces.append(samples[audible[0] : audible[-1]])
    return np.concatenate([*pieces, np.zeros(8000)]).astype("<i2").tobytes()
