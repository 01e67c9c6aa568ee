import pytest

from tests.fakes import FakeHuawei


@pytest.fixture
async def provider():
    """The provider of the server's config file."""
    async with FakeHuawei() as vendor:
        yield vendor.config()
