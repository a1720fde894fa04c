"""The chargers that are not in the site file: adopted ones, and retired ones that still count."""

from collections.abc import Iterator
from typing import Any

from csms.config.hookup import Hookup
from csms.config.load import with_chargers
from csms.config.passwords import hash_password
from csms.config.site import ChargerTable, SiteFile
from csms.store.journal import Journal

Stored = dict[str, dict[str, Any]]


class Unlisted:
    """Each is stored as a `[[chargers]]` table."""

    def __init__(self, adopted: Stored, retired: Stored, journal: Journal) -> None:
        self.adopted = adopted
        self.retired = retired
        self._journal = journal

    def has(self, charger: str) -> bool:
        return charger in self.adopted or charger in self.retired

    def beside(self, config: SiteFile) -> SiteFile:
        """With the adopted ones. The site file has the last word. Raises `InputError`."""
        listed = {table.id for table in config.chargers}
        return with_chargers(config, [t for name, t in self.adopted.items() if name not in listed])

    def see_file(self, config: SiteFile) -> None:
        for table in config.chargers:
            if self.has(table.id):
                self.forget(table.id)

    def retired_tables(self, config: SiteFile) -> Iterator[ChargerTable]:
        """Those that still fit the site, on the connection if their circuit has gone."""
        circuits = {each.name for each in config.circuits}
        for stored in self.retired.values():
            circuit = stored.get("circuit") if stored.get("circuit") in circuits else None
            table = ChargerTable.model_validate(stored | {"circuit": circuit})
            if max(Hookup.of(table, config.site).lines) < config.site.lines:
                yield table

    def adopt(self, config: SiteFile, given: dict[str, Any]) -> SiteFile:
        """Returns the site with it as the last charger. Raises `InputError`."""
        config = with_chargers(config, [given])
        table = config.chargers[-1]
        self.adopted[table.id] = _as_stored(table, config)
        self._journal.put("adopted", table.id, self.adopted[table.id])
        return config

    def edit(self, file: SiteFile, charger: str, changes: dict[str, Any]) -> None:
        """None gives a key its default again. Raises `InputError`."""
        old = dict(self.adopted[charger])
        if "password" in changes:
            old.pop("password_hash", None)
        given = {key: value for key, value in (old | changes).items() if value is not None}
        others = [table for name, table in self.adopted.items() if name != charger]
        self.adopt(with_chargers(file, others), given)

    def retire(self, table: ChargerTable, config: SiteFile) -> None:
        self.forget(table.id)
        self.retired[table.id] = _as_stored(table, config)
        self._journal.put("retired", table.id, self.retired[table.id])

    def forget(self, charger: str) -> None:
        for kind, stored in ("adopted", self.adopted), ("retired", self.retired):
            if stored.pop(charger, None):
                self._journal.put(kind, charger, None)


def _as_stored(table: ChargerTable, config: SiteFile) -> dict[str, Any]:
    """Its own password is kept as a hash. One that a back end must be shown cannot be."""
    data = table.model_dump(exclude_defaults=True, exclude={"password", "backend_password"})
    if table.password:
        data["password_hash"] = hash_password(table.password.get_secret_value())
    if secret := table.backend_password or (table.password if config.backend else None):
        data["backend_password"] = secret.get_secret_value()
    return data
