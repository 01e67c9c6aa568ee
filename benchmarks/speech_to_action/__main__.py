"""How many spoken orders reach the right action: python -m benchmarks.speech_to_action [MODEL...]

It needs ../shared, and Home Assistant from `script/ha/setup live`. Whisper is downloaded once.
"""

import argparse
import asyncio
import statistics
import sys
from collections import Counter, defaultdict
from functools import partial

from benchmarks.harness import hardware_line, markdown_table
from tests.agent.real_agent import RealAgent

from . import joined_mandarin, recordings
from .hearing import listening
from .scoring import Verdict, characters, edit_distance, is_understood, verdict

MODELS = ("english", "whisper-base", "whisper-small")
_JOINED = "zh-CN"
_ORDER_COLUMNS = (
    *("Model", "Language", "Orders", "Right as heard", "Right after repair"),
    *("Wrong actions as heard", "Wrong actions after repair"),
)
_MODEL_COLUMNS = (
    *("Model", "CPU an order (median)", "Peak memory of the server", "Noises given words"),
    *("Mandarin character errors", "Of those set aside"),
)


def share(count, total):
    return f"{count} of {total} ({count / total:.0%})" if total else ""


def judge(agent, home, heard, repaired, shows_misses):
    """Each clip with its verdicts as heard and after repair, if the agent knows what was said."""
    for pair in zip(heard, repaired, strict=True):
        clip, texts = pair[0].clip, [hearing.text for hearing in pair]
        act = partial(agent.act, home, clip.language)
        if not is_understood(act(clip.said)):
            print(f"Left out, as the agent does not understand it: {clip.said}", file=sys.stderr)
            continue
        # What was said is asked anew each time, since an answer may hold the time of day.
        before, after = (verdict(act(clip.said), act(text)) for text in texts)
        if shows_misses and {before, after} != {Verdict.RIGHT}:
            print(before.name, after.name, clip.said, *texts, sep=" | ", file=sys.stderr)
        yield clip, before, after


def order_row(model, title, judged):
    before, after = (Counter(verdicts[column] for verdicts in judged) for column in (1, 2))
    right = (
        f"{it[Verdict.RIGHT]} ({it[Verdict.RIGHT] / len(judged):.0%})" for it in (before, after)
    )
    wrong = (it[Verdict.WRONG_ACTION] for it in (before, after))
    return model, title, len(judged), *right, *wrong


def order_rows(model, judged):
    recorded = [it for language in judged if language != _JOINED for it in judged[language]]
    groups = {language: each for language, each in judged.items() if language != _JOINED}
    if len(groups) > 1:
        groups["All of those"] = recorded
    groups["Of those, set aside"] = [it for it in recorded if it[0].is_set_aside]
    groups["zh-CN, joined syllables"] = judged.get(_JOINED)
    return [order_row(model, title, each) for title, each in groups.items() if each]


def character_errors(hearings):
    pairs = [(characters(it.clip.said), characters(it.text)) for it in hearings]
    return share(sum(edit_distance(*pair) for pair in pairs), sum(len(said) for said, _ in pairs))


async def measure(model, agent, homes, orders, shows_misses):
    """Returns the model's rows in the table of orders, and its row in the table of models."""
    is_english = model == "english"
    judged, spent, noises, sentences = {}, [], [], []
    async with listening(model) as listener:
        for language in ["en"] if is_english else orders:
            home = homes[language]
            heard = await listener.hear(orders[language], home)
            repaired = await listener.hear(orders[language], home, "repair")
            spent += [it.cpu_seconds for it in repaired]
            judged[language] = list(judge(agent, home, heard, repaired, shows_misses))
            if language == "en":
                peak_mb = listener.peak_mb  # With one language loaded, as in most homes.
        for language in ["en"] if is_english else ["en", "fr", _JOINED]:
            noises += await listener.hear(list(recordings.noises(language)), homes[language])
        if not is_english:
            sentences = await listener.hear(list(recordings.mandarin_sentences()), homes[_JOINED])
    return order_rows(model, judged), (
        model,
        f"{statistics.median(spent):.2f} s",
        f"{peak_mb:.0f} MB",
        share(sum(bool(it.text) for it in noises), len(noises)),
        character_errors(sentences),
        character_errors([it for it in sentences if it.clip.is_set_aside]),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "models", nargs="*", help=f"of {', '.join(MODELS)} (default: the first two)"
    )
    parser.add_argument("--show", action="store_true", help="print each order that went wrong")
    options = parser.parse_args()
    if unknown := set(options.models) - set(MODELS):
        parser.error(f"{', '.join(unknown)} is not one of {', '.join(MODELS)}")
    if not (recordings.TURNS.is_dir() and recordings.HOMES.exists()):
        sys.exit(f"This needs the recordings in {recordings.TURNS}, and {recordings.HOMES}.")
    homes, orders = recordings.homes() | {_JOINED: joined_mandarin.HOME}, defaultdict(list)
    for clip in recordings.orders():
        orders[clip.language].append(clip)
    if joined_mandarin.SYLLABLES.is_dir():
        orders[_JOINED] = list(joined_mandarin.orders())
    else:
        print("For Mandarin orders too, run `sudo apt install gcin-voice`.", file=sys.stderr)
    with RealAgent() as agent:
        results = [
            asyncio.run(measure(model, agent, homes, orders, options.show))
            for model in options.models or MODELS[:2]
        ]
    by_order = markdown_table(_ORDER_COLUMNS, [row for rows, _ in results for row in rows])
    by_model = markdown_table(_MODEL_COLUMNS, [row for _, row in results])
    print(hardware_line(), by_order, by_model, sep="\n\n")


if __name__ == "__main__":
    main()
