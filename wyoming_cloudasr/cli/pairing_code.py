"""`pairing-code`: print the code, or make a new one."""

import argparse

from ..control.identity import IdentityFile
from .folders import data_dir


def run(arguments: argparse.Namespace) -> int:
    identity = IdentityFile(data_dir(arguments))
    if arguments.reset:
        identity.reset_token()
    if identity.unsaved:
        raise identity.unsaved
    print(identity.current.pairing_code)
    return 0
