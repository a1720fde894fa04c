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
# A heading or a cell with one of these may be about whether the card is to be let in.
BARRING = re.compile(
    r"\b(blo[ckq]|lock|sperr|gesperrt|suspend|revo|cancel|disab|deac|deak|inac|inak|acti[fv]|akti[ev]"
    r"|expir|ablauf|abgelaufen|(in)?valid|(un)?g[üu]e?ltig|until|lost\b|stolen|verloren|gestohlen"
    r"|statu|gekündigt)",
    re.IGNORECASE,
)
# These look so, and are not.
HARMLESS = re.compile(
    r"intransaction|activetransactioncount|creat|updat|issued|last(use|seen|attempt)|birth|erstellt"
    r"|angelegt|geändert|ausgegeben|zuletzt|geburt"
)
