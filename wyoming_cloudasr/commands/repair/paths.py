"""Follows a text's pieces from its first token to its last."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..grammar.walker import State
from ..threads import check_deadline
from .pieces import NAMES, Cue, Piece, Role, Stands

# Real commands take under 300 steps. Only a text of many repeated fillers takes more.
_MOST_STEPS = 3000


class Path(NamedTuple):
    """One reading of a text's first tokens."""

    stop: int = 0
    kept: tuple[Piece, ...] = ()
    """All pieces but the leftovers."""
    cues: Cue = Cue(0)
    """What the leftovers tell."""
    is_closed: bool = False
    """Whether a leftover has come that only follows a command."""
    is_waiting: bool = False
    """Whether a leftover has come that the command must follow."""
    state: State = frozenset()
    """Where the kept pieces lead in Home Assistant's sentences, if the path follows them."""

    @property
    def names(self) -> list[Piece]:
        return [piece for piece in self.kept if piece.role in NAMES]

    @property
    def doubt(self) -> int:
        return sum(piece.doubt for piece in self.kept)


def follow(
    start: Path,
    pieces: Iterable[Piece],
    admit: Callable[[Path, Piece], Path | None],
    deadline: float,
) -> list[Path]:
    """Every path, however far into the text it gets. `admit` may refuse to keep a piece."""
    by_first: dict[int, list[Piece]] = {}
    for piece in dict.fromkeys(pieces):
        by_first.setdefault(piece.first, []).append(piece)
    paths, seen = [start], {start}
    for path in paths:
        check_deadline(deadline)
        if len(paths) > _MOST_STEPS:
            raise TimeoutError
        for piece in by_first.get(path.stop, ()):
            if piece.role is Role.LEFTOVER:
                longer = _drop(path, piece)
            elif longer := None if path.is_closed else admit(path, piece):
                longer = longer._replace(
                    stop=piece.stop, kept=(*path.kept, piece), is_waiting=False
                )
            if longer and longer not in seen:
                seen.add(longer)
                paths.append(longer)
    return paths


def _drop(path: Path, piece: Piece) -> Path | None:
    cues, stands = piece.value
    if (Stands.OPENING if path.kept else Stands.CLOSING) in stands:
        return None
    return path._replace(
        stop=piece.stop,
        cues=path.cues | cues,
        is_closed=path.is_closed or Stands.CLOSING in stands,
        is_waiting=path.is_waiting or Stands.NOT_LAST in stands,
    )
