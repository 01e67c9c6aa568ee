import pytest

from tests.fakes import FakeDashScope
from tests.support import embedded


@pytest.fixture
async def vendor():
    async with FakeDashScope() as fake:
        yield fake
    assert not fake.violations


@pytest.fixture
def start(tmp_path, vendor):
    """`async with start(**settings) as server`, with the one fake vendor."""
    return lambda **settings: embedded(tmp_path, vendor.config(), **settings)
