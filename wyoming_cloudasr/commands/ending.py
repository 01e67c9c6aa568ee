"""Judges from the words alone whether the speaker has finished."""

import math
from collections.abc import Sequence

from .grammar.matcher import Meaning
from .grammar.templates import WILDCARD, symbols_of
from .grammar.walker import can_go_on, completed, goals_of
from .languages.language import Phrases
from .names.catalog import Catalog, ends_with
from .names.transcript import Transcript
from .repair.candidates import Search
from .repair.distance import is_spelled, letters_of
from .repair.paths import Path
from .repair.pieces import NOUNS, VALUES, Cue, Piece, Role
from .repair.refusals import Candidate
from .repair.repairer import Repairer
from .repair.wording import Step, changes_of, step_of, whole_sentences
from .repair.words import SMALL_TALK
from .risk import Risk
from .wholeness import Wholeness

_NEAR_TOKENS = 3
"""How far from a command a word may still be about it."""


def judge_wholeness(
    repairer: Repairer, text: str, extra: Catalog | None = None, deadline: float = math.inf
) -> Wholeness:
    """How finished `text` is. Its last mark is ignored, as vendors end any text with one."""
    search = repairer.search(text, extra, deadline)
    transcript = search.lattice.transcript
    if not transcript.tokens:
        return Wholeness.UNFINISHED
    meaning, candidate = repairer.judge(search)
    is_users_own = meaning and meaning.is_custom and not meaning.wildcards and not candidate
    words, lists = _words_of(transcript), transcript.language.endings
    if meaning is None and (words in lists.answers or repairer.is_answer(text)):
        return Wholeness.FREE_TEXT
    if _ends_with(transcript, lists.broken_off) and not is_users_own:
        return Wholeness.UNFINISHED
    if meaning and not is_users_own and _ends_with(transcript, lists.dangling):
        return Wholeness.UNFINISHED
    if meaning is None:
        if _is_a_short_answer(search) or _is_a_word_of_talk(repairer, search):
            return Wholeness.FREE_TEXT
        is_unfinished = _is_a_start(search) or _is_inside_a_name(
            repairer, transcript, search.starts
        )
        return Wholeness.UNFINISHED if is_unfinished else Wholeness.FREE_TEXT
    # Where "set" and "play" are one verb, the start of most orders is also a title.
    if meaning.wildcards and not (meaning.is_custom or candidate) and _starts_a_sentence(search):
        return Wholeness.UNFINISHED
    if candidate and candidate.order:
        return _judge_order(repairer, search, candidate, extra, deadline)
    return _judge_sentence(repairer, search, candidate, meaning, deadline)


def stands_alone(
    repairer: Repairer, texts: tuple[str, str, str], extra: Catalog | None, deadline: float
) -> bool:
    """Whether a command may be sent without the words before and after it, which were fainter."""
    # Without these lists, any word nearby may refuse the command or continue it.
    if not (repairer.language.endings.refusing and repairer.language.endings.continuing):
        return False
    before, search, after = (repairer.search(text, extra, deadline) for text in texts)
    meaning = repairer.judge(search).meaning
    if meaning is None or meaning.wildcards:
        return False
    if repairer.proposer.refusals.risk(meaning, search.lattice) is Risk.COSTLY:
        return False
    language = repairer.language
    space, lists = language.writing.separator, language.endings
    last = before.lattice.transcript.tokens[-_NEAR_TOKENS:]
    first = after.lattice.transcript.tokens[:_NEAR_TOKENS]
    near = [space + space.join(it.text for it in tokens) + space for tokens in (last, first)]
    may_refuse = any(space + word + space in side for word in lists.refusing for side in near)
    may_continue = (
        near[1].startswith(tuple(space + word + space for word in lists.continuing))
        or any(token.is_number for token in first[:2])
        or any(it.first < _NEAR_TOKENS for it in after.lattice.names)
    )
    return not (may_refuse or may_continue)


def _judge_order(
    repairer: Repairer, search: Search, candidate: Candidate, extra: Catalog | None, deadline: float
) -> Wholeness:
    """An order in the speaker's own words can go on if its sentence can, or its last word."""
    assert candidate.order
    if candidate.order.is_a_room_alone:
        return Wholeness.UNFINISHED
    transcript, last = search.lattice.transcript, candidate.path.kept[-1]
    is_last = last.stop == len(transcript.tokens)
    if is_last and (transcript.tokens[-1].is_number or any(transcript.longer_names(last.first))):
        return Wholeness.MAY_GO_ON
    written = repairer.search(candidate.text, extra, deadline)
    return _judge_sentence(repairer, written, None, candidate.meaning, deadline)


def _judge_sentence(
    repairer: Repairer, search: Search, chosen: Candidate | None, meaning: Meaning, deadline: float
) -> Wholeness:
    lattice, paths = search.lattice, search.starts
    if meaning.wildcards:
        paths = repairer.proposer.wording.paths(lattice, deadline, _wildcards(search, meaning))
    whole = [chosen.path] if chosen else whole_sentences(paths, lattice)
    if not whole or step_of(whole[0].kept[-1], lattice.transcript).symbols == WILDCARD:
        # Nothing says where a title or a message ends.
        return Wholeness.FREE_TEXT if meaning.wildcards else Wholeness.MAY_GO_ON
    # Other readings count too, but not those that need further changes.
    paths = [path for path in paths if changes_of(path) <= changes_of(whole[0])]
    ends = [path for path in paths if path.stop == lattice.length]
    meanings = {it.meaning for path in ends for it in completed(path.state)}
    last = whole[0].kept[-1]
    # A room's name adds nothing to a name that only one device has.
    is_only_device = (
        bool(meaning.slot("name")) and len(repairer.layout.named(meaning.slot("name"))) <= 1
    )
    may_go_on = (
        (last.role is Role.WORD and lattice.transcript.tokens[last.first :][-1].is_number)
        # A report may still become a question.
        or repairer.proposer.refusals.may_report(Candidate("", meaning, whole[0]), lattice)
        or any(can_go_on(path.state, meanings, not is_only_device) for path in ends)
        or _is_inside_a_name(repairer, lattice.transcript, paths)
    )
    return Wholeness.MAY_GO_ON if may_go_on else Wholeness.WHOLE


def _words_of(transcript: Transcript) -> str:
    return transcript.language.writing.separator.join(it.text for it in transcript.tokens)


def _ends_with(transcript: Transcript, phrases: Phrases) -> bool:
    return ends_with(_words_of(transcript), phrases, transcript.language)


def _is_a_short_answer(search: Search) -> bool:
    """A name, a kind of device, a colour or a number, with no word that asks for anything."""
    return any(
        path.stop == search.lattice.length
        and len(path.kept) == 1
        and path.kept[0].role in NOUNS | VALUES
        and path.cues in Cue.NOISE | Cue.SMALL
        for path in search.listed
    )


def _is_a_word_of_talk(repairer: Repairer, search: Search) -> bool:
    """With no list of answers: one word that opens no command, as "si" only starts "siguiente"."""
    lattice = search.lattice
    if repairer.language.endings.answers or lattice.length != 1 or lattice.leftovers:
        return False
    (word,), walker = lattice.transcript.tokens, repairer.grammar.walker
    start = walker.start_of(repairer.words.sentences_with(word.text))
    goals = goals_of(walker.step(start, symbols_of(word.text)))
    return is_spelled(letters_of(word.text)) and all(it.intent in SMALL_TALK for it in goals)


def _starts_a_sentence(search: Search) -> bool:
    for path in search.starts:
        is_whole = path.kept and completed(path.state)
        if path.stop == search.lattice.length and not (is_whole or path.is_closed):
            return True
    return False


def _is_a_start(search: Search) -> bool:
    """Whether the text is the start of a sentence, or an order with no verb or no object yet."""
    if _starts_a_sentence(search):
        return True
    lattice = search.lattice
    for path in search.listed if not search.orders else ():
        roles = {it.role for it in path.kept}
        if path.stop < lattice.length:
            if Role.ACTION in roles and any(lattice.transcript.longer_names(path.stop)):
                return True
        elif not path.is_closed:
            lacks_verb = Role.ACTION not in roles and path.cues & (Cue.POLITE | Cue.IMPERATIVE)
            if lacks_verb or roles == {Role.ACTION}:
                return True
    return False


def _is_inside_a_name(repairer: Repairer, transcript: Transcript, paths: Sequence[Path]) -> bool:
    """Whether the last words start a name that fits there, as "desk lamp" starts "Desk Lamp 2"."""
    walker = repairer.grammar.walker
    for first in range(len(transcript.tokens)):
        if states := {path.state for path in paths if path.stop == first}:
            steps = {
                step_of(Piece(first, first, Role(it.kind), name), transcript)._replace(written="")
                for name in transcript.longer_names(first)
                for it in transcript.types_of(name)
            }
            if any(walker.step(state, it.symbols, it.domains) for state in states for it in steps):
                return True
    return False


def _wildcards(search: Search, meaning: Meaning) -> list[Piece]:
    """Each stretch that hassil gave to a wildcard, as one step."""
    tokens = search.lattice.transcript.tokens
    stretches = (
        [at for at, token in enumerate(tokens) if start <= token.start < end]
        for start, end in meaning.wildcards
    )
    return [Piece(it[0], it[-1] + 1, Role.WORD, Step(WILDCARD, "*")) for it in stretches if it]
