"""Everything that a user can see has words in both languages, and the metadata is well formed."""

import json
import re
from urllib.parse import urlsplit

import pytest
from awesomeversion import AwesomeVersion
from homeassistant.const import __version__ as home_assistant_version
from homeassistant.helpers import entity_registry as er
from PIL import Image

from custom_components.cloudasr import address, client, config_flow, issues, pairing, provider_flow
from custom_components.cloudasr.protocol import PROVIDER_STATES

from .server import ROOT
from .steps import add_provider, provider_form

COMPONENT = ROOT / "custom_components/cloudasr"
PROVIDER = "config_subentries.provider"


def flatten(tree, prefix=""):
    flat = {}
    for key, value in tree.items():
        flat |= (
            flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat


def read(name):
    return json.loads((COMPONENT / name).read_text())


ENGLISH = flatten(read("translations/en.json"))
CHINESE = flatten(read("translations/zh-Hans.json"))


def missing(keys):
    return sorted({key for key in keys if not (ENGLISH.get(key) and CHINESE.get(key))})


def form_strings(step, schema):
    for marker, field in schema.schema.items():
        if marker == "advanced":
            yield f"{step}.sections.advanced.name"
            yield from form_strings(f"{step}.sections.advanced", field.schema)
            continue
        yield f"{step}.data.{marker}"
        if marker != "type":
            yield f"{step}.data_description.{marker}"
        if key := field.config.get("translation_key"):
            for option in field.config["options"]:
                value = option["value"] if isinstance(option, dict) else option
                yield f"selector.{key}.options.{value}"


def literals(pattern, module):
    found = re.findall(pattern, (COMPONENT / f"{module}.py").read_text())
    assert found
    return found


def test_the_languages_match():
    assert ENGLISH.keys() == CHINESE.keys()
    for key, english in ENGLISH.items():
        assert set(re.findall(r"{\w+}", english)) == set(re.findall(r"{\w+}", CHINESE[key])), key
        assert re.search("[一-鿿]", CHINESE[key]) or len(english.split()) <= 2, key
        # Home Assistant's own checks forbid these.
        assert not re.search(r"https?://|<\w+>|'{|^\s|\s$", english + CHINESE[key]), key


async def test_every_declared_option_has_strings(hass, entry, vendor):
    for name in "ab":
        await add_provider(hass, entry, vendor.config(name=name))
    handler = (entry.entry_id, "provider")
    forms = [
        ("options", await hass.config_entries.options.async_init(entry.entry_id)),
        (
            PROVIDER,
            await hass.config_entries.subentries.async_init(handler, context={"source": "user"}),
        ),
    ]
    for kind in entry.runtime_data.provider_types:
        forms.append((PROVIDER, await provider_form(hass, entry, kind)))

    needed = {
        f"{PROVIDER}.step.cloud.{part}.forget_secrets" for part in ("data", "data_description")
    }
    for flow, form in forms:
        step = f"{flow}.step.{form['step_id']}"
        needed |= {f"{step}.title", *form_strings(step, form["data_schema"])}

    assert missing(needed) == []
    for_fields = re.compile(rf"selector\.|(options|{PROVIDER})\..*\.data")
    assert [key for key in ENGLISH if for_fields.match(key) and key not in needed] == []


def test_every_setup_step_has_strings():
    needed = {"config.step.hassio_confirm.description"}
    for schema, steps in [
        (address.ADDRESS_FORM, ["user", "reconfigure"]),
        (config_flow.CODE_FORM, ["pair", "reauth_confirm"]),
    ]:
        for step in steps:
            needed |= {f"config.step.{step}.title", *form_strings(f"config.step.{step}", schema)}
    assert missing(needed) == []


def test_every_error_and_repair_has_strings():
    channel = [
        kind.key
        for kind in vars(client).values()
        if isinstance(kind, type) and issubclass(kind, client.ChannelError)
    ]
    typing_errors = [pairing.InvalidCodeError.key, address.InvalidAddressError.key]
    problems = literals(r'Problem\("(\w+)"', "provider_flow")
    reason = r'reason="(\w+)"'
    groups = {
        "config.error.{}": [*channel, *typing_errors],
        "config.abort.{}": [*literals(reason, "config_flow"), "already_in_progress"],
        "exceptions.{}.message": [*channel, *literals(r'translation_key="(\w+)"', "coordinator")],
        PROVIDER + ".error.{}": [*provider_flow.CAUSES, *provider_flow.CODES, *problems, "refused"],
        PROVIDER + ".abort.{}": literals(reason, "provider_flow"),
        "options.error.{}": literals(r'"base": "(\w+)"', "options_flow"),
        "options.abort.{}": literals(reason, "options_flow"),
        "issues.{}.title": [*issues.NEEDS_THE_USER, "not_stored", "state_refused", "wyoming_port"],
        "issues.{}.fix_flow.step.confirm.description": issues.NEEDS_THE_USER,
        "issues.{}_on_server.description": issues.NEEDS_THE_USER,
        "issues.billing.fix_flow.error.{}": ["still_unpaid", "not_confirmed"],
        "issues.capped.fix_flow.abort.{}": literals(reason, "repairs"),
        "issues.credentials.fix_flow.abort.{}": literals(reason, "repairs"),
        "entity.sensor.status.state.{}": PROVIDER_STATES,
    }
    assert missing(path.format(key) for path, keys in groups.items() for key in keys) == []


async def test_every_entity_has_a_name_and_an_icon(hass, entry, provider):
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    paths = {f"entity.{each.domain}.{each.translation_key}" for each in entities}
    assert {key for key in ENGLISH if re.fullmatch(r"entity.*\.name", key)} == {
        f"{path}.name" for path in paths
    }
    # The connection sensor's device class gives it an icon.
    icons = flatten(read("icons.json"))
    assert {path for path in paths if f"{path}.default" not in icons} == {
        "entity.binary_sensor.connection"
    }


def test_the_manifest_is_well_formed():
    manifest = read("manifest.json")
    keys = list(manifest)
    assert keys == ["domain", "name", *sorted(keys[2:])]
    assert manifest["domain"] == COMPONENT.name
    assert manifest["config_flow"] is True
    assert manifest["requirements"] == []
    assert isinstance(manifest["codeowners"], list)
    assert (manifest["integration_type"], manifest["iot_class"]) == ("hub", "local_push")
    assert {urlsplit(manifest[key]).scheme for key in ("documentation", "issue_tracker")} == {
        "https"
    }
    assert (ROOT / manifest["documentation"].partition("/main/")[2]).is_file()
    assert f'"{manifest["version"]}"' in (ROOT / "wyoming_cloudasr/__init__.py").read_text()


def test_hacs_asks_for_the_release_that_is_tested():
    oldest = AwesomeVersion(json.loads((ROOT / "hacs.json").read_text())["homeassistant"])
    assert home_assistant_version.startswith(f"{oldest.section(0)}.{oldest.section(1)}.")


@pytest.mark.parametrize(("name", "size"), [("icon.png", 256), ("icon@2x.png", 512)])
def test_the_brand_images_have_the_required_size(name, size):
    with Image.open(COMPONENT / "brand" / name) as image:
        assert (image.format, image.size) == ("PNG", (size, size))
