"""`python -m tests.fakes` for the comparison: with the type `openai`, and behind TLS.

Its certificate is the one that `make_tls` left beside SSL_CERT_FILE.
"""

import os
import ssl
from functools import partial
from pathlib import Path

from tests.fakes import FAKES
from tests.fakes.__main__ import main

from .fake_openai import FakeOpenAI

if __name__ == "__main__":
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(Path(os.environ["SSL_CERT_FILE"]).with_name("server.pem"))
    for fake in [*FAKES.values(), FakeOpenAI]:
        FAKES[fake.TYPE] = fake if fake.TYPE == "wyoming" else partial(fake, ssl=context)
    main()
