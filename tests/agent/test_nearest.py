"""The nearest sentence, judged by the real Home Assistant. The cases are model-written."""

from functools import cache

import pytest

from .homes import repairer_for
from .test_repair import HOMES as LISTED_HOMES
from .test_repair import home, rows


def with_floor(table, floor):
    return table | {"floors": [floor], "floor_of": {table["areas"][1]: floor}}


HOMES = {
    "zh-CN": LISTED_HOMES["zh-CN"],
    "en": home(
        ["Lounge", "Study"],
        "Ceiling/light/Lounge, Red Lantern/light/Study, Side Gate/cover/Lounge/gate, "
        "Back Door/lock/Lounge, Radio/media_player/Lounge, Whirl/fan/Lounge",
    ),
    "fr": with_floor(
        home(
            ["Cuisine", "Atelier"],
            "Suspension/light/Cuisine, Liseuse/light/Atelier, Serrure du jardin/lock/Cuisine, "
            "Portail sud/cover/Cuisine/gate, Relais du portail/switch/Cuisine, "
            "Cafetière/switch/Cuisine",
        ),
        "Deuxième étage",
    ),
    "de": home(
        ["Flur", "Keller"],
        "Strahler/light/Flur, Werkbank/light/Keller, Hoftor/cover/Flur/gate, "
        "Alarmanlage/switch/Flur, Wasserkocher/switch/Flur",
    ),
    "nl": home(["Gang", "Zolder"], "Spot/light/Gang, Peertje/light/Zolder, Achterdeur/lock/Gang"),
    "es": home(["Salón", "Patio"], "Plafón/light/Salón, Farol/light/Patio"),
    "it": home(["Sala", "Studio"], "Faretto/light/Sala, Piantana/light/Studio, Portone/lock/Sala"),
    "pt": home(["Sala", "Quintal"], "Lustre/light/Sala, Holofote/light/Quintal"),
    "ru": home(["Зал", "Чулан"], "Торшер/light/Зал, Бра/light/Чулан"),
    "cs": home(["Hala", "Sklep"], "Lustr/light/Hala, Bodovka/light/Sklep"),
    "tr": home(["Salon", "Kiler"], "Avize/light/Salon, Aplik/light/Kiler"),
}

# The call, or a question's intent, and after the > the texts that must lead to just that.
MISHEARD = {
    "zh-CN": """
        HassPauseTimer {} > 暂停记时器
        """,
    "en": """
        HassPauseTimer {} > Pause my timber|Pause the timmer.
        HassStartTimer {"seconds": "7500.0"} > Set a timer for 2h5m
        HassStartTimer {"seconds": "480.0"} > Set a time for 8 minutes|Set a timer for 8 minuets
        HassGetState > Here's the side gate open.|His the back door locked?
        """,
    "fr": """
        turn_on Atelier/Liseuse > Allume le 2e étage|Allume les lumières du 2ème étage.
        turn_on Cuisine/Cafetière > Alume la cafetière|Allume la cafetiere
        close_cover Cuisine/Portail sud > Fermes le portail sud
        HassCancelTimer {} > Supprime le minuter
        HassStartTimer {"seconds": "7500.0"} > Minuteur 2h5m|Mets un minuteur de 2h05.
        """,
    "de": """
        turn_off Flur/Wasserkocher > Schalde den Wasserkocher aus|Schalte den Wasser Kocher aus
        HassStartTimer {"seconds": "480.0"} > Stelle bitte einen Teimer auf acht Minuten
        HassGetCurrentTime > Wie spät is es?
        """,
    "nl": """
        HassPauseTimer {} > Pauseer de timer
        HassStartTimer {"seconds": "7500.0"} > Zet een timer voor 2u5m
        """,
    "es": """
        turn_on Patio/Farol > Ensiende el farol|Ensiende la luz del patio
        HassCancelTimer {} > Cancela el temporisador
        """,
    "it": "turn_on Studio/Piantana > Acendi la piantana",
    "ru": 'HassStartTimer {"seconds": "480.0"} > Поставь таймир на восемь минут',
}

# Each is near a sentence. In turn: negations, opposites, reports and questions, numbers, other
# devices, and what is costly.
MUST_STAY = {
    "zh-CN": "不暂停记时器|打开卧室的床|暂停记时器了吗",
    "en": """
        Don't pause my timber|Turn of the whirl|Paused my timber|Cancel the dinner|Stop the mixer
        Set a timer for ate minutes|Turn on the bed lantern|Turn on the wall lights|Turn on the van
        Unlok the back door|Opem the side gate
        """,
    "fr": """
        N'allume pas la cafetière|N'allume la cafetière|Alume jamais la cafetière
        Verouille la serrure du jardin|Des verrouille la serrure du jardin|Alume la cafetière ?
        La lumière est éteinte|Minutaire 42 secondes|Allume le 3e étage
        Allume la rampe|Allume la laveuse
        Déverouille la serrure du jardin|Ouvvre le portail sud|Alume le relais du portail
        """,
    "de": """
        Schalte nie Licht an|Schalte nicht ein|Schalte kein Licht ein|Wasserkocher aunschalten
        Schaltete das Licht aus|Licht zu hell|Stelle einen Teimer auf ach Minuten
        Schalte die Pumpe ein|Schalte die Wandlampe ein|Öfne das Hoftor|Schalde die Alarmanlage aus
        Deaktivire den Wasserkocher|Deaktivire den Strahler
        """,
    "nl": "Zet geen timer voor 8 minuten|Doe de spot niet uit|Ontgrendl de achterdeur",
    "es": "No ensiendas la luz|Apagó la luz|Apagué la luz|Enciende la luz de la cama",
    "it": """
        Non acendere la piantana|Mai accendi la piantana|Se accendi la piantana|Accese la piantana
        Blocka il portone|Sbloca il portone|Timer 5 o 10
        """,
    "pt": "Não ligue a luz|Liga não luz|Ligou a luz|Desligou o lustre",
    "ru": "Не включи торшер|Вуключи торшер|Включил торшер|Выключила свет",
    "cs": "Nezapni lustr|Nerozsviť lustr|Vapni lustr|Zapnul lustr",
    "tr": "Avize açma|Avize kapatma|Işıkları kapatmayın|Işıkları kapattı",
}


@cache
def repair(language):
    return repairer_for(HOMES[language], language).repair


@pytest.mark.parametrize(("language", "row"), rows(MISHEARD))
def test_a_near_miss_does_what_was_said(agent, language, row):
    wanted, texts = row.split(" > ")
    for heard in texts.split("|"):
        deed = agent.act(HOMES[language], language, repair(language)(heard))
        assert (heard, deed.calls or [deed.intent], deed.fault) == (heard, [wanted], None)


@pytest.mark.parametrize(("language", "row"), rows(MUST_STAY))
def test_what_only_looks_like_an_order_gains_no_call(agent, language, row):
    for heard in row.split("|"):
        sent = repair(language)(heard)
        before, after = (agent.act(HOMES[language], language, it).calls for it in (heard, sent))
        assert (heard, after) in ((heard, before), (heard, []))
