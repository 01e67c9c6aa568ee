"""No key or token reaches an error or the debug log, even when the vendor quotes it."""

import json
import re
from urllib.parse import quote

from aiohttp import web
from aiohttp.test_utils import RawTestServer

from tests.fakes import FAKES, FakeHuawei, FakeVolcengine
from tests.support import ask, run_cli, serving

from .harness import CLOUD, COMMAND, PATIENT, TEXT, strict

PASSWORD = 'pä"ss word'
LOGIN_TOKEN = "MIIissuedToken0123456789"


async def test_a_vendor_that_quotes_every_secret_it_is_sent(tmp_path):
    secrets = {PASSWORD, json.dumps(PASSWORD)[1:-1], LOGIN_TOKEN}

    async def quote_it_all(request):
        body = (await request.read()).partition(b"RIFF")[0].decode()
        if "admitted" in body:
            return web.json_response({}, status=201, headers={"X-Subject-Token": LOGIN_TOKEN})
        names = ("Authorization", "X-Auth-Token", "X-Security-Token")
        names += ("X-Api-Key", "X-Api-Access-Key")
        given = [value for name in names if (value := request.headers.get(name))]
        if token := request.query.get("token"):
            given += [token, quote(token, safe="")]
        secrets.update(re.sub(r".*Signature=|^(Bearer|Token) ", "", value) for value in given)
        said = " ".join(["You sent", *given, body])
        keys = ("message", "error_msg", "request_id")
        return web.json_response(dict.fromkeys(keys, said), status=401)

    async with RawTestServer(quote_it_all, host="127.0.0.1") as quoter:
        huawei = FakeHuawei(port=quoter.port)
        tables = [FAKES[kind](port=quoter.port).config(name=kind) for kind in CLOUD]
        tables += [
            FakeVolcengine(port=quoter.port).token_config(name="old_console"),
            huawei.config(name="temporary", security_token="temporaryToken0123"),
            huawei.token_config(name="token"),
            huawei.password_config(name="refused", password=PASSWORD),
            huawei.password_config(name="admitted", password=PASSWORD, username="admitted"),
        ]
        tables[0]["send_names"] = tables[-1]["send_names"] = True
        async with serving(tmp_path, *tables, flags=["--debug"], names=["灯"], **PATIENT) as server:
            errors = [(await ask(server, COMMAND, name=table["name"])).error for table in tables]
        check = await run_cli("check", "--debug", "--config", tmp_path / "config.toml")
    assert all("You sent" in error and "***" in error for error in errors)
    assert "You sent" in server.log
    assert "You sent" in check.out
    keys = ("api_key", "access_key", "secret_key", "token", "security_token", "access_token")
    secrets.update(table[key] for table in tables for key in keys if key in table)
    shown = "".join([*errors, server.log, check.out, check.err])
    assert not [secret for secret in secrets if secret in shown]


async def test_the_debug_log_of_a_task_that_works_and_one_that_fails_midway(tmp_path):
    async with (
        strict("ilivedata") as vendor,
        serving(tmp_path, vendor.config(), flags=["--debug"], **PATIENT) as server,
    ):
        assert (await ask(server, COMMAND)).text == TEXT
        token = vendor.tasks[0].params["token"]
        vendor.fail_with("800102", "audio", f"bad token {token}", times=None)
        error = (await ask(server, COMMAND)).error
    assert "bad token ***" in error
    assert TEXT in server.log
    for secret in (token, quote(token, safe=""), vendor.secret_key):
        assert secret not in server.log
