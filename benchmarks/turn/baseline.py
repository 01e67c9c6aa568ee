"""When Home Assistant's own detector ends a turn. Run as a program, it is that detector."""

import subprocess
import sys

_FRAME_BYTES = 320


class HomeAssistantDetector:
    """It runs on Home Assistant's Python, from `script/ha/setup live`."""

    def __init__(self, python):
        pipe = subprocess.PIPE
        self._process = subprocess.Popen([python, "-P", __file__], stdin=pipe, stdout=pipe)

    def end_ms(self, pcm):
        self._process.stdin.write(b"%d\n" % len(pcm) + pcm)
        self._process.stdin.flush()
        return int(self._process.stdout.readline())


def main():
    from homeassistant.components.assist_pipeline.vad import VoiceCommandSegmenter
    from pymicro_vad import MicroVad

    while size := sys.stdin.buffer.readline():
        pcm, at = sys.stdin.buffer.read(int(size)), 0
        detector, segmenter = MicroVad(), VoiceCommandSegmenter()
        while len(frame := pcm[at : (at := at + _FRAME_BYTES)]) == _FRAME_BYTES:
            if not segmenter.process(0.01, detector.Process10ms(frame)):
                break
        print(at // 32, flush=True)


if __name__ == "__main__":
    main()
