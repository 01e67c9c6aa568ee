"""Conversion, speech detection and files. Past this package, audio is 16 kHz mono 16-bit."""

from ..errors import CloudAsrError

RATE = 16000
BYTES_PER_MS = 32
BYTES_PER_SECOND = 32000


class AudioError(CloudAsrError):
    code = "bad_audio"
