"""The site files that a node serves."""

from collections.abc import Mapping
from pathlib import Path

from csms.config.errors import InputError
from csms.config.load import load_site
from csms.config.site import SiteFile
from csms.gateway.security.authentication import CERTIFICATE, PASSWORD_AND_TLS
from csms.runtime.services import Security


class SiteFiles:
    """Each as it was last read, also if another node owns its site."""

    def __init__(self, configs: list[SiteFile], paths: Mapping[str, Path]) -> None:
        self.configs: dict[str, SiteFile] = {}
        self.listed: dict[str, list[str]] = {}  # the sites that have each charger id
        self._paths = paths
        for config in configs:
            self.keep(config)

    def read(self, name: str, security: Security) -> SiteFile:
        if (path := self._paths.get(name)) is None:
            raise InputError("this site was not started from a file")
        if (config := load_site(path)).site.name != name:
            raise InputError(f"{path}: site.name cannot change while the server runs; restart it")
        check_security(config, security)
        return config

    def keep(self, config: SiteFile) -> None:
        name = config.site.name
        for table in self.configs[name].chargers if name in self.configs else ():
            self.listed[table.id].remove(name)
        self.configs[name] = config
        for table in config.chargers:
            self.listed.setdefault(table.id, []).append(name)


def check_security(config: SiteFile, security: Security) -> None:
    profiles = {charger.security_profile for charger in config.chargers}
    if CERTIFICATE in profiles and not security.client_ca:
        raise InputError("a charger has security_profile 3, which needs --tls-client-ca")
    if PASSWORD_AND_TLS in profiles and not security.tls:
        raise InputError("a charger has security_profile 2, which needs --tls-cert")
