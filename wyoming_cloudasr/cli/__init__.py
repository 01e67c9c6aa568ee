"""The command line: the only place that wires things together."""

import importlib
import logging
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ..errors import CloudAsrError, first_error
from .arguments import parse_arguments

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    sys.stdout = sys.stdout or Path(os.devnull).open("w")  # noqa: SIM115 (None if it was closed)
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    _set_up_logging(arguments.command == "serve", arguments.debug)
    # The arithmetic here is small; a pool of BLAS threads would only cost memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Each command loads only what it needs, which keeps `health` cheap.
    command = importlib.import_module(f".{arguments.command.replace('-', '_')}", __name__)
    try:
        try:
            status: int = command.run(arguments)
        except ExceptionGroup as group:
            raise first_error(group) from None
        sys.stdout.flush()
    except CloudAsrError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        print(f"error: {error}. Check the disk's space and permissions.", file=sys.stderr)
        return 1
    return status


def _set_up_logging(is_service: bool, is_debug: bool) -> None:
    layout = "%(asctime)s %(levelname)s %(message)s" if is_service else "%(message)s"
    logging.basicConfig(format=layout, datefmt="%Y-%m-%d %H:%M:%S", level=logging.WARNING)
    # Only our own logger is ever verbose: the libraries log headers and URLs, which hold secrets.
    logging.getLogger("wyoming_cloudasr").setLevel(logging.DEBUG if is_debug else logging.INFO)
    # These log a traceback for each stray connection or unreachable interface.
    for library in ("websockets", "zeroconf"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
