"""The commands and their flags."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from ..providers.offline.catalog import MODELS
from ..server.address import DEFAULT_URI

FORMATS = ("text", "json", "srt", "vtt")
_COMMON_WITH_VALUE = ("--config", "--data-dir")


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="wyoming-cloudasr",
        description="Cloud speech-to-text for Home Assistant. With no command, it serves.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.add_argument("--config", type=Path, metavar="FILE", help="the TOML config file")
        added.add_argument(
            "--data-dir", type=Path, metavar="DIR", help="for pairing, usage and models"
        )
        added.add_argument("--debug", action="store_true", help="log more, spoken words included")
        return added

    serve = command("serve", "Run the Wyoming server.")
    serve.add_argument(
        "--uri", default=DEFAULT_URI, help="tcp:// or unix:// (default: %(default)s)"
    )
    serve.add_argument("--name", type=_service_name, help="the name that Home Assistant shows")
    serve.add_argument("--no-zeroconf", action="store_true", help="do not announce the server")

    transcribe = command("transcribe", "Transcribe recordings to standard output.")
    add = transcribe.add_argument
    add("files", nargs="+", metavar="FILE", help="an audio file, or - for standard input")
    add("--language", help="the language spoken, such as zh-CN or en")
    add("--provider", metavar="NAME", help="use only this provider")
    add("--format", choices=FORMATS, default="text", type=str.lower, help="(default: text)")
    add("--translate-to", metavar="LANGUAGE", help="translate, with a provider that can")
    add("--output-dir", type=Path, metavar="DIR", help="write one file each here instead")
    add("--data-id", help="resume this Tingwu meeting")
    # These stood for --translate-to in the first release, and --track would make them ambiguous.
    add("--t", "--tr", "--tra", dest="translate_to", help=argparse.SUPPRESS)
    add("--track", type=_track, metavar="N", help="the sound track of a video, from 1")
    add("--rate", type=int, default=16000, help="of raw PCM on standard input (default: 16000)")
    add("--width", type=int, default=2, help="its bytes a sample (default: 2)")
    add("--channels", type=int, default=1, help="its channels (default: 1)")

    command("check", "Validate the config, try each provider, and say what to fix.")

    download = command("download", "Download a model for the embedded engine.")
    download.add_argument(
        "model",
        nargs="?",
        choices=MODELS,
        type=str.lower,
        help="".join(f"{name} is {model.summary}. " for name, model in MODELS.items())
        + "(default: those that the providers need)",
    )
    download.add_argument(
        "--mirror",
        action="append",
        default=[],
        metavar="URL",
        help="a folder that holds the model's files, in place of the usual hosts; repeatable",
    )

    pairing = command("pairing-code", "Print the code that Home Assistant asks for.")
    pairing.add_argument(
        "--reset", action="store_true", help="make a new one; old clients are cut off"
    )

    health = command("health", "Exit with 0 if the server answers.")
    health.add_argument(
        "--uri", default=DEFAULT_URI, help="as given to serve (default: %(default)s)"
    )

    words = _command_first(list(argv))
    if words[0] == "transcribe" and "--" not in words:
        # Only a parser with no commands of its own can take flags between the files.
        return transcribe.parse_intermixed_args(words[1:], argparse.Namespace(command=words[0]))
    return parser.parse_args(words)


def _command_first(argv: list[str]) -> list[str]:
    """The common flags may stand before the command, and no command means `serve`."""
    index = 0
    while index < len(argv) and argv[index].partition("=")[0] in (*_COMMON_WITH_VALUE, "--debug"):
        index += 2 if argv[index] in _COMMON_WITH_VALUE else 1
    if index < len(argv) and not argv[index].startswith("-"):
        return [argv[index], *argv[:index], *argv[index + 1 :]]
    if index < len(argv) and argv[index] in ("-h", "--help", "--version"):
        return argv[index:]
    return ["serve", *argv]


def _service_name(text: str) -> str:
    # A DNS label, with room for a suffix.
    if not text.strip() or not text.isprintable() or "." in text or len(text.encode()) > 56:
        raise argparse.ArgumentTypeError("use 1 to 56 bytes of text, with no dot")
    return text.strip()


def _track(text: str) -> int:
    if not text.strip().isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("use a whole number: 1 is the first sound track")
    return int(text)
