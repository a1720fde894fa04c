"""The headings and the words that lists of cards use, without letter case, spaces or marks."""

import re

HEADERS = {
    field: names.split()
    for field, names in {
        "tag": "tag idtag tagid rfid rfidtag rfiduid uid card cardid cardnumber token ocppidtag "
        "rfidkarte rfidnummer rfidnr karte kartennummer kartennr kartenid ladekarte chip "
        "chipnummer ausweis ausweisnummer transponder",
        "driver": "driver drivername name fullname user username employee owner lastname surname "
        "fahrer fahrerin mitarbeiter mitarbeiterin benutzer nutzer inhaber karteninhaber nachname",
        "first name": "firstname givenname vorname",
        "expires": "expires expiry expirydate expirydatetime expiration expirationdate validuntil "
        "validto gültigbis gueltigbis gultigbis ablauf ablaufdatum läuftab",
        "parent": "parent parentidtag parenttag group gruppe",
        "chargers": "chargers charger ladepunkte ladepunkt ladestationen ladestation",
        "priority": "priority priorität prioritaet",
        "blocked": "blocked isblocked disabled locked gesperrt sperre blockiert deaktiviert",
        "allowed": "active isactive enabled allowed valid aktiv freigegeben gültig",
        "status": "status state zustand kartenstatus",
        "most sessions": "maxactivetransactioncount",  # SteVe blocks a tag with 0
    }.items()
}
TOTALS = {"total", "sum", "summe", "gesamt"}  # in a last row, which is no card
YES = {"true", "yes", "y", "1", "x", "wahr", "ja", "j"}
NO = {"false", "no", "n", "0", "falsch", "nein"}
ALLOWED = {
    "active",
    "accepted",
    "allowed",
    "enabled",
    "valid",
    "ok",
    "aktiv",
    "gültig",
    "freigegeben",
}
BARRED = {
    "blocked", "inactive", "disabled", "expired", "invalid", "lost", "stolen", "gesperrt",
    "blockiert", "inaktiv", "deaktiviert", "abgelaufen", "ungültig", "verloren", "gestohlen",
}  # fmt: skip
OTHER_FLAGS = {"oui", "non", "si", "sí", "nee", "nei", "✓", "✔", "✗", "✘"}
# In a column that is not understood, these may be about whether a card is to be let in.
BARRED_CELL = re.compile(
    r"locked|sperr|bloqu|blocc|geblok|suspended|revoked|cancell?ed|disabled|denied|deleted|expired"
    r"|deactiv|inactiv|invalid|\blost\b|stolen|deaktiv|inaktiv|ungültig|abgelaufen|verloren"
    r"|gestohlen|gekündigt|entzogen|gelöscht",
    re.IGNORECASE,
)
BARRING_TITLE = re.compile(
    r"\b(acti[fv]|akti[ev]|expir|ablauf|g[üu]e?ltig|valid|until|access|zugang|berechtig|statu)"
    r"|(\bend|ende)\b"
)
DATE = re.compile(
    r"(\d\d?[./ -]+)?(\d\d?|[a-zä]{3,9})[./ -]+20\d\d\b|\d\d?([./-]\d\d?){2}$|\d{4}-\d\d"
)
# These look so, and are not.
HARMLESS = re.compile(
    r"intransaction|activetransactioncount|creat|updat|issued|last(use|seen|attempt)|birth|erstellt"
    r"|angelegt|geändert|ausgegeben|zuletzt|geburt"
)
