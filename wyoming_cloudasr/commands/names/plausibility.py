"""Whether words that are not exactly a name may be taken for it."""

from .catalog import ends_with
from .index import Match
from .tokens import fold
from .transcript import Transcript


def is_plausible(match: Match, transcript: Transcript) -> bool:
    return _keeps_numbers(match, transcript) and _sounds_right(match, transcript)


def _keeps_numbers(match: Match, transcript: Transcript) -> bool:
    tokens, lists = transcript.tokens, transcript.language.names
    keys = [*(token.key for token in tokens), ""]
    following = keys[match.stop]
    if tokens[match.stop - 1].is_number:
        if following in lists.measures or following.startswith("{"):
            return False
        if match.stop - match.first == 1 and following not in lists.counters:
            return False  # A floor named "2" is not in every two.
    if match.first and tokens[match.first - 1].is_number and match.name[0].isnumeric():
        return False  # The two would join into another number.
    name = fold(match.name, transcript.language)
    return not any(
        token.text in lists.counts and token.text not in name and keys[at + 1] not in lists.counters
        for at, token in enumerate(tokens[match.first : match.stop], match.first)
    )


def _sounds_right(match: Match, transcript: Transcript) -> bool:
    language, lists = transcript.language, transcript.language.names
    keys = [token.key for token in transcript.tokens]
    swapped = [
        at
        for at in match.swapped
        if language.writing.sounds_of(keys[at]) and keys[at] not in lists.inserted
    ]
    if not swapped:
        return True
    for at in swapped:
        pairs = (keys[max(at - 1, match.first) : at + 1], keys[at : min(at + 2, match.stop)])
        if any(word in lists.never_misheard for word in (keys[at], *map("".join, pairs))):
            return False
    if swapped[0] == 0 and keys[0] in lists.verbs:
        return False  # It may be an order to end something, and not the name of a scene.
    length = match.stop - match.first
    if length > 2:
        return True
    before = "".join(keys[: match.first])
    if len(swapped) == length:
        # With nothing right, a one-character verb may be the start of another word.
        is_long_verb = before[-2:] in lists.verbs and len(before) > 1
        after_short_verb = before[-1:] in lists.verbs and not is_long_verb
        return length == 2 and not match.distance and not after_short_verb
    # One character and an accent are too little for a door, or for a city's weather.
    after = "".join(keys[match.stop :])
    is_weather = any(it in after for it in lists.weather) and not {*keys} & {*lists.verbs}
    is_doubtful = is_weather or ends_with(match.name, language.refusals.guarded, language)
    return not match.distance or not (is_doubtful or keys[swapped[0]] in lists.describing)
