"""What a mistake costs."""

import pytest

from wyoming_cloudasr.commands.risk import Risk, risk_of


@pytest.mark.parametrize(
    ("intent", "domain", "device_class", "is_guarded", "risk"),
    [
        ("HassTurnOff", "lock", None, False, Risk.COSTLY),
        ("HassTurnOn", "valve", None, False, Risk.COSTLY),
        ("HassTurnOn", "cover", "garage", False, Risk.COSTLY),
        ("HassSetPosition", "cover", "gate", False, Risk.COSTLY),
        ("HassTurnOn", "cover", None, True, Risk.COSTLY),
        ("HassTurnOn", "switch", None, True, Risk.COSTLY),
        ("HassTurnOff", "switch", None, True, Risk.COSTLY),
        ("Disarm", None, None, True, Risk.COSTLY),
        ("HassTurnOn", "lock", None, True, Risk.CARE),
        ("HassTurnOff", "cover", "garage", True, Risk.CARE),
        ("HassTurnOn", "cover", "window", False, Risk.CARE),
        ("HassTurnOff", "switch", None, False, Risk.CARE),
        ("HassTurnOn", "scene", None, False, Risk.CARE),
        ("HassTurnOn", "script", None, False, Risk.CARE),
        ("HassCancelTimer", None, None, False, Risk.CARE),
        ("MakeTea", "light", None, False, Risk.CARE),
        ("HassTurnOn", "light", None, True, Risk.CHEAP),
        ("HassTurnOn", "cover", "curtain", False, Risk.CHEAP),
        ("HassClimateSetTemperature", None, None, False, Risk.CHEAP),
        ("HassMediaPause", None, None, False, Risk.CHEAP),
        ("HassGetState", "lock", None, True, Risk.CHEAP),
    ],
)
def test_risk(intent, domain, device_class, is_guarded, risk):
    assert risk_of(intent, domain, device_class, is_guarded) is risk
