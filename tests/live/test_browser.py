"""The set-up clicked through in Chromium. CLOUDASR_SCREENSHOTS names a folder for the pictures."""

import json
import os
import re
import shutil
import time
from pathlib import Path

import pytest
from playwright.async_api import async_playwright, expect

from tests.component.server import ROOT, Server, eventually

from .conftest import LAN_ADDRESS, require_programs
from .home import CLIENT_ID, URL

# The frontend's own buttons. Ours come from the translations.
BUTTONS = {
    "en": {
        "add": "Add",
        "configure": "Configure",
        "submit": "Submit",
        "next": "Next",
        "finish": "Finish",
    },
    "zh-Hans": {
        "add": "添加",
        "configure": "配置",
        "submit": "提交",
        "next": "下一步",
        "finish": "完成",
    },
}
PATIENCE_MS = 60_000


class Visitor:
    """Finds things on the page by the words that a user would see."""

    def __init__(self, page, language, folder):
        self.page = page
        self._language = language
        self._folder = folder
        path = ROOT / f"custom_components/cloudasr/translations/{language}.json"
        self._strings = json.loads(path.read_text())

    def words(self, path):
        """A string of ours, up to its first placeholder or mark-up."""
        text = self._strings
        for key in path.split("."):
            text = text[key]
        return next(filter(None, re.split(r"{\w+}|[*\n]", text))).strip()

    def text(self, path):
        return self.page.get_by_text(self.words(path)).filter(visible=True).first

    async def sees(self, path):
        await self.text(path).wait_for()

    async def press(self, button, within=None):
        label = BUTTONS[self._language].get(button) or re.escape(self.words(button))
        name = re.compile(rf"^\s*({label})\s*$")
        await (within or self.page).get_by_role("button", name=name).last.click()

    def field(self, path):
        label = self.page.get_by_text(re.compile(rf"^\s*{re.escape(self.words(path))}\W*$"))
        return self.page.locator("ha-selector-text", has=label).locator("input")

    async def picture(self, name):
        await self.page.wait_for_timeout(500)  # Dialogs fade in.
        await self.page.screenshot(path=self._folder / f"ha-{name}-{self._language}.png")


@pytest.fixture(params=BUTTONS)
async def visitor(request, home, tmp_path):
    require_programs("chromium")
    language = request.param
    await home.command("config/core/update", language=language, country="CN")
    session = {"hassUrl": URL, "clientId": CLIENT_ID, "expires": (time.time() + 900) * 1000}
    storage = {"hassTokens": home.tokens | session, "selectedLanguage": language}
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = await browser.new_page(
            viewport={"width": 1000, "height": 960},
            locale=language,
            reduced_motion="reduce",
            service_workers="block",
        )
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        for key, value in storage.items():
            await page.add_init_script(f"localStorage.{key} = {json.dumps(json.dumps(value))}")
        visitor = Visitor(page, language, Path(os.environ.get("CLOUDASR_SCREENSHOTS", tmp_path)))
        yield visitor
        await visitor.picture("last")
        await browser.close()


@pytest.fixture
async def server(home, tmp_path):
    async with Server(tmp_path / "server", LAN_ADDRESS, zeroconf=True) as server:
        await server.start()
        await home.discovered()
        yield server
    # Not sooner, or Home Assistant would discover this server anew.
    await home.remove("cloudasr")


async def pair(visitor, server):
    page = visitor.page
    await page.goto(f"{URL}/config/integrations/dashboard")
    card = page.locator("ha-config-flow-card", has_text=f"Cloud ASR ({LAN_ADDRESS})")
    await card.wait_for()
    await visitor.picture("discovered")
    await visitor.press("add", within=card)

    code = visitor.field("config.step.pair.data.pairing_code")
    await code.fill("12345")
    await visitor.press("submit")
    await visitor.sees("config.error.invalid_code")
    await visitor.picture("pair")
    await code.fill(await server.pairing_code())
    await visitor.press("submit")


async def add_provider(visitor, vendor):
    flow = "config_subentries.provider"
    await visitor.text("selector.provider_type.options.dashscope").click()
    await visitor.picture("types")
    await visitor.press("next")

    key = visitor.field(f"{flow}.step.cloud.data.api_key")
    await key.fill(vendor.bad_config()["api_key"])
    await expect(key).to_have_attribute("type", "password")
    await visitor.sees(f"{flow}.step.cloud.data.send_names")
    await visitor.picture("provider")
    await visitor.text(f"{flow}.step.cloud.sections.advanced.name").click()
    await visitor.field(f"{flow}.step.cloud.sections.advanced.data.endpoint").fill(vendor.endpoint)
    await visitor.picture("more-options")
    await visitor.press("submit")
    await expect(visitor.text(f"{flow}.error.key")).to_be_in_viewport()
    await visitor.picture("wrong-key")

    await key.fill(vendor.api_key)
    await visitor.press("submit")
    await visitor.sees(f"{flow}.create_entry.default")
    await visitor.picture("done")
    await visitor.press("finish")


async def mend_a_revoked_key(visitor, server, vendor):
    vendor.api_key = vendor.api_key[:-4] + f"{vendor.task_count:04}"
    await vendor.drop_idle()
    assert await server.hear("开灯") is None

    await visitor.page.goto(f"{URL}/config/repairs")
    await (
        visitor.page.get_by_role("listitem")
        .filter(has=visitor.text("issues.credentials.title"))
        .click()
    )
    await visitor.sees("issues.credentials.fix_flow.step.confirm.description")
    await visitor.picture("repair")
    await visitor.press("issues.credentials.fix_flow.step.confirm.submit")
    await visitor.field("config_subentries.provider.step.cloud.data.api_key").fill(vendor.api_key)
    await visitor.press("submit")
    await visitor.sees("config_subentries.provider.abort.reconfigure_successful")


async def test_a_newcomer_sets_it_up_and_mends_a_key(home, server, vendor, visitor):
    await pair(visitor, server)
    await add_provider(visitor, vendor)

    await eventually(lambda: home.stt_offers("zh-CN"))
    assert await server.hear("开灯") == "开灯"
    assert await home.cards() == {}
    await visitor.page.goto(f"{URL}/config/integrations/integration/cloudasr")
    await visitor.sees("config_subentries.provider.initiate_flow.user")
    await visitor.picture("integration")
    await visitor.press("configure")
    await visitor.page.locator("ha-selector-boolean ha-switch").click()
    await visitor.picture("settings")
    await visitor.press("submit")
    switch = next(each for each in await home.states() if each.startswith("switch.cloud_asr"))
    await home.becomes(switch, "on")
    devices = await home.command("config/device_registry/list")
    device = next(device for device in devices if device["name"] == "Cloud ASR")
    await visitor.page.goto(f"{URL}/config/devices/device/{device['id']}")
    await visitor.sees("entity.switch.early_answer.name")
    await visitor.picture("device")

    await mend_a_revoked_key(visitor, server, vendor)
    assert await server.hear("开灯") == "开灯"
