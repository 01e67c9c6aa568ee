import asyncio
import base64

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from tests.support import run_cli, serving
from tests.support.control import dial, paired, pairing_code


async def refusal(server, token, path="/v1"):
    with pytest.raises(InvalidStatus) as caught:
        await dial(server, token, path)
    return caught.value.response.status_code


async def test_the_code_is_logged_until_the_first_pairing_and_stays_the_same(tmp_path, provider):
    async with serving(tmp_path, provider) as server:
        code = await pairing_code(server)
        assert code in server.log
        async with paired(server) as control:
            assert control.hello["version"] == 1
    async with serving(tmp_path, provider) as server, paired(server, code) as again:
        assert code not in server.log
        assert again.hello["server"]["id"] == control.hello["server"]["id"]
    assert (server.data_dir / "identity.json").stat().st_mode & 0o777 == 0o600


async def test_two_first_runs_at_once_agree_on_the_code(tmp_path):
    runs = await asyncio.gather(
        *(run_cli("pairing-code", "--data-dir", tmp_path) for _ in range(3))
    )
    assert len({run.out for run in runs}) == 1
    assert len(runs[0].out) == len("\n") + 80


async def test_wrong_tokens_are_bounded_and_do_not_lock_the_owner_out(tmp_path, provider):
    async with serving(tmp_path, provider) as server:
        wrong = [None, "00" * 17, "x", "é", "00", "11", "22", "33"]
        statuses = await asyncio.gather(*(refusal(server, token) for token in wrong))
        assert sorted(statuses) == [401] * 5 + [429] * 3
        async with paired(server) as control:
            assert control.status["type"] == "status"
        assert await refusal(server, "00", "/v2") == 404
    assert server.log.count("wrong pairing code") == 5


async def test_cleartext_gets_nothing(tmp_path, provider):
    async with serving(tmp_path, provider) as server:
        reader, writer = await asyncio.open_connection("127.0.0.1", server.control_port)
        writer.write(b"GET /v1 HTTP/1.1\r\nHost: x\r\n\r\n")
        assert b"HTTP" not in await reader.read()
        writer.close()


async def test_a_reset_cuts_off_old_clients_of_a_running_server(tmp_path, provider):
    async with serving(tmp_path, provider) as server:
        old = await pairing_code(server)
        async with paired(server, old) as control:
            new = await pairing_code(server, "--reset")
            with pytest.raises(ConnectionClosed) as closed:
                await control.apply(settings={"early_answer": True})
        assert closed.value.rcvd.code == 4401
        assert await refusal(server, base64.b32decode(old)[33:].hex()) == 401
        async with paired(server, new) as control:
            assert control.status["settings"]["early_answer"] is False


async def test_the_channel_can_be_turned_off(tmp_path, provider):
    async with serving(tmp_path, provider, control_port=0) as server:
        assert server.control_port is None
        assert "Pairing code" not in server.log


async def test_a_code_that_cannot_be_stored_is_not_printed(tmp_path):
    (tmp_path / "file").touch()
    result = await run_cli("pairing-code", "--data-dir", tmp_path / "file" / "data")
    assert (result.status, result.out) == (1, "")
    assert "--data-dir" in result.err
