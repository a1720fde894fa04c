"""The secret links to drivers' pages: each connector's, printed as a QR code, and each tag's."""

import hashlib
import secrets

from csms.runtime.site.tags import Tags
from csms.store.journal import Journal


class DriverLinks:
    """A token for each connector, made when it is first asked for."""

    def __init__(self, stored: dict[str, str], journal: Journal) -> None:
        self._tokens = stored
        self._journal = journal

    def token(self, charger: str, connector: int, renew: bool = False) -> str:
        key = f"{charger}/{connector}"
        if renew or key not in self._tokens:
            self._tokens[key] = secrets.token_urlsafe(16)
            self._journal.put("link", key, self._tokens[key])
        return self._tokens[key]

    def find(self, token: str) -> tuple[str, int] | None:
        for key, known in self._tokens.items():
            if secrets.compare_digest(known.encode(), token.encode(errors="replace")):
                charger, _, connector = key.rpartition("/")
                return charger, int(connector)
        return None


class TagLinks:
    """A driver's own link. It ends when its tag is forgotten, or passes to somebody else."""

    def __init__(self, stored: dict[str, list[str]], journal: Journal, tags: Tags) -> None:
        self._links = stored  # each tag's token, and its driver at the time
        self._tags_by_digest = {_digest(token): tag for tag, (token, _) in stored.items()}
        self._journal = journal
        self._tags = tags
        tags.on_change.append(self._see_tag)

    def token(self, tag: str) -> str | None:
        return self._links[tag][0] if tag in self._links else None

    def renew(self, tag: str) -> str:
        self.revoke(tag)
        token = secrets.token_urlsafe(16)
        self._tags_by_digest[_digest(token)] = tag
        self._links[tag] = [token, self._tags.get(tag).driver or ""]
        self._journal.put("tag-link", tag, self._links[tag])
        return token

    def revoke(self, tag: str) -> bool:
        if link := self._links.pop(tag, None):
            del self._tags_by_digest[_digest(link[0])]
            self._journal.put("tag-link", tag, None)
        return link is not None

    def find(self, token: str) -> str | None:
        return self._tags_by_digest.get(_digest(token))

    def _see_tag(self, name: str) -> None:
        if name not in self._links:
            return
        tag = self._tags.get(name)
        if tag.source != "database" or self._links[name][1] != (tag.driver or ""):
            self.revoke(name)


def _digest(token: str) -> bytes:
    """So that the time which a search takes says nothing of the tokens."""
    return hashlib.sha256(token.encode(errors="replace")).digest()
