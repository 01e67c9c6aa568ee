"""Peak memory of `transcribe` for a long recording, against a short one."""

import asyncio
import re
import tempfile
import wave
from pathlib import Path

from tests.fakes import silence, speak
from tests.support.server import COMMAND, write_config

from .harness import child, fake_vendor, hardware_line, markdown_table

SENTENCE = "今天的会议讨论了明年的预算和计划"
SIX_SECONDS = (speak(SENTENCE) + silence(6))[: 6 * 32000]
SHORT_MINUTES, LONG_MINUTES = 3, 60


async def peak_mb(folder, table, minutes):
    with wave.open(str(path := folder / "talk.wav"), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        for _ in range(minutes * 10):
            file.writeframes(SIX_SECONDS)
    places = "--config", write_config(folder, table), "--data-dir", folder
    peak_kb = 0
    async with child(*COMMAND, "transcribe", path, *places, stdout=-1) as process:
        output = asyncio.create_task(process.communicate())
        status = Path(f"/proc/{process.pid}/status")
        while not output.done():
            try:
                peak_kb = int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0])
            except (OSError, IndexError):
                break
            await asyncio.sleep(0.05)
        assert (await output)[0].decode().count(SENTENCE) == minutes * 10
    return peak_kb * 1024 / 1e6


async def main():
    rows = []
    for kind in ("dashscope", "huawei"):
        async with fake_vendor(kind) as table:
            with tempfile.TemporaryDirectory() as folder:
                short = await peak_mb(Path(folder), table, SHORT_MINUTES)
                long = await peak_mb(Path(folder), table, LONG_MINUTES)
        rows.append([kind, f"{short:.0f} MB", f"{long:.0f} MB", f"{long / short:.2f}x"])
    print(
        markdown_table(["Provider", f"{SHORT_MINUTES} min", f"{LONG_MINUTES} min", "Ratio"], rows)
    )
    print(hardware_line())


if __name__ == "__main__":
    asyncio.run(main())
