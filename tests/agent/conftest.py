import pytest

from .real_agent import RELEASES, RealAgent


@pytest.fixture(scope="module", params=RELEASES)
def agent(request):
    with RealAgent(request.param) as agent:
        yield agent
