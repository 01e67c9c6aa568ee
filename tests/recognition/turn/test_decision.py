from dataclasses import replace

import pytest

from wyoming_cloudasr.audio.voice import Hearing
from wyoming_cloudasr.commands.wholeness import Wholeness
from wyoming_cloudasr.recognition.turn.by_client import is_left_open, was_one_command
from wyoming_cloudasr.recognition.turn.decision import EndedBy, Looks, Step, Turn, Words, decide
from wyoming_cloudasr.recognition.turn.thresholds import PATIENCE

LISTEN, LOOK, RESUME = Step
WHOLE, MAY_GO_ON, UNFINISHED, FREE_TEXT = Wholeness
SPOKE_UNTIL = 2000
LOOKED = {"looked_at_ms": SPOKE_UNTIL + 300, "last_look_ms": SPOKE_UNTIL + 300}
NO_LOOKS, FEW_LOOKS = {"looks": Looks.NONE}, {"looks": Looks.NEEDED}


def after(pause_ms, faint_ms=0, again_ms=0, **changes):
    """The speaker stopped `pause_ms` ago. Faint talk, or the speaker again, lasted until then."""
    voice_end_ms = SPOKE_UNTIL + max(faint_ms, again_ms)
    hearing = Hearing(
        now_ms=SPOKE_UNTIL + pause_ms,
        has_speech=True,
        voice_end_ms=voice_end_ms,
        sure_end_ms=voice_end_ms,
        speaker_end_ms=SPOKE_UNTIL + again_ms,
        loud_start_ms=500,
        loud_end_ms=SPOKE_UNTIL + again_ms,
        talk_frames=range(voice_end_ms // 32),
    )
    return replace(hearing, **changes)


def partial(wholeness):
    return Words(wholeness, is_final=False)


def first_end(words, patience="normal", **facts):
    for pause in range(0, 9000, 10):
        step = decide(Turn(after(pause), words, **facts), PATIENCE[patience])
        if isinstance(step, EndedBy):
            return pause, step
    return None


@pytest.mark.parametrize(
    ("words", "facts", "pause_ms", "reason"),
    [
        (Words(WHOLE), LOOKED, 560, "settled_command"),
        pytest.param(Words(MAY_GO_ON), LOOKED, 1000, "command", id="it survives 0.9 s"),
        (Words(FREE_TEXT), LOOKED, 1200, "pause"),
        (Words(UNFINISHED), {"looked_at_ms": SPOKE_UNTIL + 1100}, 2000, "long_pause"),
        pytest.param(Words(None), LOOKED, 2200, "no_speech", id="a cough waits as silence does"),
        pytest.param(None, LOOKED, 2000, "long_pause", id="the look is late"),
        (partial(WHOLE), NO_LOOKS, 1000, "command"),
        (partial(MAY_GO_ON), NO_LOOKS, 1200, "pause"),
        (partial(FREE_TEXT), NO_LOOKS, 1200, "pause"),
        (partial(UNFINISHED), NO_LOOKS, 2000, "long_pause"),
        (None, NO_LOOKS, 1200, "pause"),
        (None, NO_LOOKS | {"was_unfinished": True}, 2000, "long_pause"),
    ],
)
def test_the_pause_that_ends_a_turn(words, facts, pause_ms, reason):
    assert first_end(words, **facts) == (pause_ms, reason)


@pytest.mark.parametrize("wholeness", Wholeness)
def test_more_patience_waits_longer(wholeness):
    quick, normal, relaxed = (first_end(Words(wholeness), name)[0] for name in PATIENCE)
    assert quick < normal < relaxed


def test_a_relaxed_turn_waits_eight_seconds_for_the_first_word():
    assert decide(Turn(Hearing(now_ms=8000)), PATIENCE["relaxed"]) is LISTEN
    assert decide(Turn(Hearing(now_ms=9000)), PATIENCE["relaxed"]) is EndedBy.NO_SPEECH


SILENCE, ALONE = Hearing(now_ms=4300), Words(WHOLE, alone_until_ms=SPOKE_UNTIL)
STEPS = {
    "speaking": (Turn(after(0)), LISTEN),
    "a gap between words": (Turn(after(200)), LISTEN),
    "a pause": (Turn(after(250)), LOOK),
    "a pause, with a sound beginning": (Turn(after(300, is_sound_new=True)), LISTEN),
    "a pause, and the vendor has settled its words": (Turn(after(300), Words(WHOLE)), LISTEN),
    "a pause, and no replay to spare": (Turn(after(1000), **FEW_LOOKS), LISTEN),
    "a long one, and no other way to the words": (Turn(after(1200), **FEW_LOOKS), LOOK),
    "a pause, for a vendor paid by the call": (
        Turn(after(1050), partial(UNFINISHED), looks=Looks.LATE),
        LISTEN,
    ),
    "one that Home Assistant would end": (
        Turn(after(1100), partial(UNFINISHED), looks=Looks.LATE),
        LOOK,
    ),
    "sound after a look may be a soft word": (
        Turn(after(500, is_unsure=True), Words(WHOLE), **LOOKED),
        RESUME,
    ),
    "so a command waits as free text does": (
        Turn(after(1150, is_unsure=True), Words(WHOLE)),
        LISTEN,
    ),
    "a soft word has just ended": (Turn(after(800, faint_ms=700)), LISTEN),
    "a pause that noise makes unsure": (Turn(after(600, is_unsure=True)), LISTEN),
    "a pause in free text": (Turn(after(600), partial(FREE_TEXT)), LISTEN),
    "free text is ready as its wait ends": (Turn(after(850), partial(FREE_TEXT)), LOOK),
    "a text that stays unfinished": (Turn(after(2000), Words(UNFINISHED), **LOOKED), RESUME),
    "the speaker resumes during a look": (Turn(after(500, again_ms=500), **LOOKED), RESUME),
    "and after a command": (Turn(after(500, again_ms=500), Words(WHOLE), **LOOKED), RESUME),
    "and softly": (Turn(after(500, faint_ms=500), Words(WHOLE), **LOOKED), RESUME),
    "a sound begins as the wait ends": (
        Turn(after(650, is_sound_new=True), Words(WHOLE), **LOOKED),
        LISTEN,
    ),
    "sounds cannot hold it for long": (
        Turn(after(860, is_sound_new=True), Words(WHOLE), **LOOKED),
        EndedBy.SETTLED_COMMAND,
    ),
    "other sound does not lengthen the wait for free text": (
        Turn(after(1200, voice_end_ms=SPOKE_UNTIL + 400), Words(FREE_TEXT)),
        EndedBy.PAUSE,
    ),
    "a soft last word": (Turn(after(700, faint_ms=700)), LISTEN),
    "faint talk goes on": (Turn(after(800, faint_ms=800)), LOOK),
    "a soft word begins after a pause": (
        Turn(after(800, faint_ms=800, talk_frames=[*range(62), 85, 86])),
        LISTEN,
    ),
    "a partial text ends no turn unchecked": (Turn(after(1000), partial(WHOLE), **FEW_LOOKS), LOOK),
    "an unfinished one needs no look": (
        Turn(after(1500), partial(UNFINISHED), **FEW_LOOKS),
        LISTEN,
    ),
    "level alone ends no command": (Turn(after(5000, 5000), partial(WHOLE), **NO_LOOKS), LISTEN),
    "nor a long soft turn": (Turn(after(12_000, 12_000), **NO_LOOKS), LISTEN),
    "a television after a command": (Turn(after(1200, 1200), ALONE, **LOOKED), LISTEN),
    "which still goes on": (Turn(after(1250, 1250), ALONE, **LOOKED), EndedBy.BACKGROUND),
    "nothing but a television for long": (
        Turn(after(8000, 8000), has_background=True, **NO_LOOKS),
        EndedBy.BACKGROUND,
    ),
    "nobody has spoken yet": (Turn(replace(SILENCE, now_ms=4100)), LISTEN),
    "a false wake-up": (Turn(SILENCE), EndedBy.NO_SPEECH),
    "only the vendor hears words": (Turn(SILENCE, news_at_ms=3000), LISTEN),
    "a late start": (Turn(replace(SILENCE, is_sound_new=True)), LISTEN),
    "the audio stalls": (Turn(after(0), is_stalled=True), LOOK),
    "after a command": (Turn(after(0), Words(WHOLE), is_stalled=True), EndedBy.STALL),
    "after half of one": (Turn(after(0), Words(UNFINISHED), is_stalled=True), LISTEN),
    "the cap": (Turn(after(13_000, again_ms=13_000)), EndedBy.CAP),
    "audio-stop": (Turn(after(0), is_stopped=True), EndedBy.CLIENT),
    "audio-stop after a look": (
        Turn(after(400), Words(UNFINISHED), is_stopped=True, **LOOKED),
        EndedBy.CLIENT,
    ),
    "audio-stop in a new sound": (
        Turn(after(400, is_sound_new=True), Words(WHOLE), is_stopped=True, **LOOKED),
        RESUME,
    ),
}


@pytest.mark.parametrize(("turn", "step"), STEPS.values(), ids=STEPS)
def test_steps(turn, step):
    assert decide(turn, PATIENCE["normal"]) is step


@pytest.mark.parametrize(
    ("now_ms", "speaker_end_ms", "has_happened_before", "is_open"),
    [
        pytest.param(15_900, 2000, False, False, id="Home Assistant may still end it"),
        (16_000, 2000, False, True),
        pytest.param(16_000, 0, False, True, id="a false wake-up"),
        pytest.param(16_000, 12_000, False, False, id="a pause in a long request"),
        pytest.param(60_000, 40_000, True, False, id="a pause in a dictation"),
        (70_000, 40_000, False, True),
        pytest.param(4500, 2000, True, False, id="the most relaxed detector may still end it"),
        (5000, 2000, True, True),
        pytest.param(9000, 0, True, False, id="it waits for speech as long as Home Assistant"),
    ],
)
def test_a_turn_that_the_client_left_open(now_ms, speaker_end_ms, has_happened_before, is_open):
    hearing = Hearing(now_ms, has_speech=bool(speaker_end_ms), speaker_end_ms=speaker_end_ms)
    assert is_left_open(hearing, has_happened_before) is is_open
    assert was_one_command(hearing) is (speaker_end_ms == 2000)
