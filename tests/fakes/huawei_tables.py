"""Huawei's hot-word tables."""

import re
import time
import uuid
from dataclasses import dataclass, field

from aiohttp import web

from .vendor import require
from .web import parse_object

_WORD = {"chinese_mandarin": "[\u4e00-\u9fffA-Z]+", "english": "[A-Z]+( [A-Z]+)*"}
# Huawei publishes two sets of limits. These are the lower, which hold either way.
_MAX_WORDS, _MAX_WORD_BYTES = 1024, 32


@dataclass
class Table:
    name: str
    language: str
    words: list
    description: str = ""
    modified: float = field(default_factory=time.time)

    def summary(self, table_id):
        described = {"name": self.name, "language": self.language, "description": self.description}
        return {"vocabulary_id": table_id, **described}


def serve_tables(vendor, request, table_id, body):
    tables, method = vendor.vocabularies, request.method
    vendor.note(vendor.vocabulary_calls, (method, table_id))
    if table_id:
        require(table_id in tables, "SIS.0201", "The table does not exist.", forbidden=False)
    match method, bool(table_id):
        case "GET", False:
            found = [table.summary(key) for key, table in tables.items()]
            return web.json_response({"count": len(found), "result": found})
        case "GET", True:
            table = tables[table_id]
            return web.json_response(table.summary(table_id) | {"contents": table.words})
        case "DELETE", True:
            del tables[table_id]
            return web.Response(status=204)
        case "POST", False:
            room = len(tables) < vendor.vocabulary_limit
            require(room, "SIS.0208", "Too many hot-word tables.", forbidden=False)
        case _:
            require(method == "PUT" and table_id, "APIGW.0101", "The API does not exist.")
    require(request.content_type == "application/json", "SIS.0032", "The body must be JSON.")
    table = _parse(parse_object(body, "SIS.0032"))
    taken = any(other.name == table.name for key, other in tables.items() if key != table_id)
    require(not taken, "SIS.0204", "The table name already exists.", forbidden=False)
    if table_id and table.modified - tables[table_id].modified < vendor.update_interval:
        vendor.hasty_updates.append(table_id)
    table_id = table_id or str(uuid.uuid4())
    tables[table_id] = table
    return web.json_response({"vocabulary_id": table_id})


def _parse(body):
    for key in ("name", "language", "contents"):
        require(body.get(key), "SIS.0012", f"'{key}' is required.")
    name, language, words = str(body["name"]), str(body["language"]), body["contents"]
    description = body.get("description", "")
    require(re.fullmatch(r"[A-Za-z0-9_#-]{1,32}", name), "SIS.0032", "'name' is invalid.")
    require(len(description) <= 255, "SIS.0032", "'description' is too long.")
    require(language in _WORD, "SIS.0205", f"The language {language!r} is not supported.")
    require(isinstance(words, list) and len(words) <= _MAX_WORDS, "SIS.0203", "Too many words.")
    for word in words:
        valid = isinstance(word, str) and re.fullmatch(_WORD[language], word)
        require(valid and len(word.encode()) <= _MAX_WORD_BYTES, "SIS.0203", f"Bad word {word!r}.")
    return Table(name, language, words, description)
