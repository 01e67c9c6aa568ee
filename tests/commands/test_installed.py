"""The data readers agree with the packages that own the data."""

import opencc
import pytest
from pypinyin.pinyin_dict import pinyin_dict

from wyoming_cloudasr.commands.languages.zh.installed import opencc_entries, pinyin_entries


def test_readings_are_pypinyins():
    assert dict(pinyin_entries()) == pinyin_dict


def test_characters_are_openccs():
    converter = opencc.OpenCC("s2t")
    entries = dict(opencc_entries("STCharacters"))
    assert len(entries) > 3000
    assert {key: values[0] for key, values in entries.items()} == {
        key: converter.convert(key) for key in entries
    }


def test_a_dictionary_that_cannot_be_read_is_an_error():
    with pytest.raises(OSError, match="Missing"):
        list(opencc_entries("Missing"))
