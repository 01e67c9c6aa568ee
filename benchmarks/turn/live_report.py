"""The live benchmark's tables and plot. `python -m benchmarks.turn.live` runs this."""

import asyncio
import sys
import tempfile
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure

from ..harness import hardware_line, markdown_table
from .cases import FALSE_WAKE, FREE, GOES_ON, HESITATION, OPEN, SETTLED, TALK
from .live_cases import ANY_COMMAND, LANGUAGES
from .live_runs import OURS, Setup, measure

# Each target takes our waits and the forwarder's. Every text must be right as well.
_TARGETS = {
    SETTLED: ("0.5x", lambda ours, theirs: median(ours) <= 0.5 * median(theirs)),
    OPEN: ("0.85x", lambda ours, theirs: median(ours) <= 0.85 * median(theirs)),
    ANY_COMMAND: ("0.65x", lambda ours, theirs: median(ours) <= 0.65 * median(theirs)),
    GOES_ON: ("whole", lambda *_: True),
    HESITATION: ("whole", lambda *_: True),
    FREE: ("whole, 1x", lambda ours, theirs: median(ours) <= median(theirs)),
    TALK: ("right, in 1.5 s", lambda ours, _: max(ours) <= 1.5),
    FALSE_WAKE: ("empty, in 5 s", lambda ours, _: max(ours) <= 5),
}
_QUICK = "0.35x", lambda ours, theirs: median(ours) <= 0.35 * median(theirs)
_MOST_BILLED, _MOST_MEMORY_MB = 1.1, 70


def _of(side, case):
    return [result for result in side.results if result.case == case]


def _billed(results):
    return sum(result.billed_seconds for result in results)


def _cell(results):
    """A text that lacks the last word may come before it, so only right ones are timed."""
    waits = [result.wait for result in results if result.is_right]
    right = f"{len(waits)} of {len(results)}"
    return f"{right}, {median(waits):.2f} s" if waits else right


def _verdict(target, is_met):
    return target if is_met else f"{target}, **missed**"


def cases_table(sides, setup):
    rows = []
    targets = _TARGETS | ({SETTLED: _QUICK} if setup.patience == "quick" else {})
    for case, (target, is_fast_enough) in targets.items():
        for language, pair in sides.items():
            ours, theirs = (_of(side, case) for side in pair)
            if not ours:
                continue
            waits = [[result.wait for result in results] for results in (ours, theirs)]
            is_met = all(result.is_right for result in ours) and is_fast_enough(*waits)
            is_comparable = 2 * sum(result.is_right for result in theirs) > len(theirs)
            ratio = f"{median(waits[0]) / median(waits[1]):.2f}x" if is_comparable else ""
            billed = f"{_billed(ours) / _billed(theirs):.2f}x"
            cells = _cell(ours), _cell(theirs), ratio, billed, _verdict(target, is_met)
            rows.append([case, LANGUAGES[language], *cells])
    header = "Case", "Language", OURS, "Plain forwarder", "Wait", "Billed", "Target"
    return markdown_table(header, rows)


def totals_table(sides):
    rows = []
    for language, (ours, theirs) in sides.items():
        billed = _billed(ours.results) / _billed(theirs.results)
        # Home Assistant sends no `stt-vad-end` for a turn in which nobody spoke.
        spoken = [result for result in ours.results if result.said]
        ends = sum(result.has_vad_end for result in spoken)
        rows.append(
            [
                LANGUAGES[language],
                _verdict(f"{billed:.2f}x", billed <= _MOST_BILLED),
                _verdict(f"{ends} of {len(spoken)}", ends == len(spoken)),
                f"{ours.cpu_ms_per_second:.0f} ms",
                _verdict(f"{ours.memory_mb:.0f} MB", ours.memory_mb < _MOST_MEMORY_MB),
            ]
        )
    header = "Language", "Billed in all", "`stt-vad-end`", "CPU per second of audio", "Memory"
    return markdown_table(header, rows)


def plot(sides, path):
    figure = Figure(figsize=(8, 3), layout="constrained")
    figure.suptitle(
        "Last word to text, through Home Assistant (bar: median, dots: each settled command)"
    )
    panels = figure.subplots(len(sides), sharex=True)
    for axes, (language, pair) in zip(panels, sides.items(), strict=True):
        for side in pair:
            waits = [result.wait for result in _of(side, SETTLED)]
            colour = "#1f77b4" if side.name == OURS else "#aaaaaa"
            axes.barh(side.name, median(waits), color=colour)
            axes.plot(waits, [side.name] * len(waits), "k.", markersize=4)
            axes.text(0.02, side.name, f"{median(waits):.2f} s", va="center", color="white")
        axes.set_title(LANGUAGES[language], loc="left", fontsize=10)
        axes.spines[["top", "right"]].set_visible(False)
        axes.invert_yaxis()
    panels[-1].set_xlabel("Seconds, with a simulated vendor at a real one's pace")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


async def main(most, plot_path, languages, *choices):
    setup = Setup(*choices)
    with tempfile.TemporaryDirectory() as folder:
        sides = await measure(Path(folder), languages.split(","), int(most), setup)
    tables = cases_table(sides, setup), totals_table(sides)
    print(*tables, hardware_line(), sep="\n\n")
    if plot_path:
        plot(sides, Path(plot_path))
    return int("missed" in "".join(tables))


if __name__ == "__main__":
    sys.exit(asyncio.run(main(*sys.argv[1:])))
