"""What a back end has said of tags: each charger's list, and the site's cache (3.5 and 5.4).

It stands in for the back end while that is away. Where it says nothing, the site's own rule does.
"""

import sys
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from csms.control.driver.reports import Admission, TagStatus
from csms.gateway import fields
from csms.store.journal import Journal

MOST_TAGS = 20_000  # in the cache, which forgets its oldest, and in each list
MOST_CHARGERS = 8  # of those on which a tag has been heard of, the latest are remembered
FRESH_SECONDS = 120  # for which the answer to an Authorize also serves for the start
APART_SECONDS = 0.001
Source = Literal["list", "cache", "both"]


class Cached(NamedTuple):
    """The back end's last answer on a tag."""

    admission: Admission
    heard: dict[str, float]  # when, on each charger; "" is one that is not known
    backend: str


class ChargerRules(NamedTuple):
    """What the back end has told one charger."""

    backend: str
    listed: dict[str, Admission]
    cleared_at: float = 0.0
    switched_off: frozenset[Source] = frozenset()  # these let nobody in, but still keep out


class _Answer(NamedTuple):
    """To a charger's last Authorize."""

    tag: str
    admission: Admission
    time: float
    backend: str


class BackendTags:
    """The cache is the site's, so that a car may move to another charger during an outage."""

    def __init__(
        self,
        documents: Mapping[str, dict[str, Any]],
        journal: Journal,
        backend: Callable[[], str],
        now: Callable[[], float],
    ) -> None:
        """`backend` names the present one. What another has said is kept, but does not count."""
        self._journal = journal
        self._backend = backend
        self._now = now
        self._asked: dict[str, _Answer] = {}  # by charger
        self._rules = {name: _rules_from(data) for name, data in documents["tag-rules"].items()}
        self._cache: dict[str, Cached] = {}
        for tag, data in documents["verdict"].items():
            if "heard" in data:
                self._cache[tag] = Cached(
                    _admission(data["admission"]), data["heard"], data["backend"]
                )
            elif backend():
                self._put_cached(tag, Cached(_as_released(data), {"": APART_SECONDS}, backend()))
        times = [time for cached in self._cache.values() for time in cached.heard.values()]
        self._latest = max(times + [each.cleared_at for each in self._rules.values()], default=0.0)

    def word_on(self, charger: str, tag: str, time: float) -> Admission | None:
        """The charger's own list, else the cache, else a refusal in another charger's list."""
        tag = tag.upper()
        rules = self._rules_of(charger)
        off = rules.switched_off
        if listed := rules.listed.get(tag):
            if listed.accepted and listed.expires is not None and listed.expires <= time:
                return listed._replace(status=TagStatus.EXPIRED)  # 3.5.4
            if not (listed.accepted and off & {"list", "both"}):
                return listed
        cached = self._cached(rules, tag, time)
        if cached and not (cached.accepted and off & {"cache", "both"}):
            return cached
        backend = self._backend()
        others = (each.listed.get(tag) for each in self._rules.values() if each.backend == backend)
        return next((each for each in others if each and not each.accepted), None)

    def fresh_word_on(self, charger: str, tag: str) -> Admission | None:
        """If the charger has only just asked."""
        answer = self._asked.get(charger)
        if answer is None or (answer.tag, answer.backend) != (tag.upper(), self._backend()):
            return None
        return answer.admission if 0 <= self._now() - answer.time < FRESH_SECONDS else None

    def see_question(self, charger: str) -> None:
        """The answer to the one before no longer serves."""
        self._asked.pop(charger, None)

    def hear(self, charger: str, tag: str, admission: Admission, *, asked: bool = False) -> None:
        """Any IdTagInfo in a reply. One to an Authorize was `asked` for."""
        tag = tag.upper()
        if admission.status is TagStatus.IN_USE:  # that is about a moment, not the tag
            return
        self._outdate_answers(tag, accepted=admission.accepted)
        if asked:
            self._asked[charger] = _Answer(tag, admission, self._now(), self._backend())
        old = self._cache.pop(tag, None)
        same = old and old.backend == self._backend() and old.admission.status is admission.status
        heard = (
            {name: at for name, at in old.heard.items() if name != charger} if old and same else {}
        )
        heard = dict([*heard.items(), (charger, self._stamp())][-MOST_CHARGERS:])
        self._put_cached(tag, Cached(admission, heard, self._backend()))
        if len(self._cache) > MOST_TAGS:
            self._put_cached(next(iter(self._cache)), None)

    def see_invitation(self, tag: str) -> None:
        """A remote start or a reservation is its last word on a tag that it had refused."""
        self._outdate_answers(tag.upper(), accepted=True)
        if (cached := self._cache.get(tag.upper())) and not cached.admission.accepted:
            self._put_cached(tag.upper(), None)

    def clear_cache(self, charger: str) -> None:
        """What was heard there is gone, and that charger uses nothing older from the others."""
        self._put_rules(charger, self._rules_of(charger)._replace(cleared_at=self._stamp()))

    def switch(self, charger: str, source: Source, *, on: bool) -> None:
        rules = self._rules_of(charger)
        off = rules.switched_off - {source} if on else rules.switched_off | {source}
        self._put_rules(charger, rules._replace(switched_off=off))

    def change_list(
        self, charger: str, changes: Mapping[str, Admission | None], *, whole: bool
    ) -> None:
        """Tags are in upper case. None takes one off the list."""
        rules = self._rules_of(charger)
        merged = changes if whole else {**rules.listed, **changes}
        listed = {sys.intern(tag): admission for tag, admission in merged.items() if admission}
        if len(listed) > MOST_TAGS:  # refusals are the last to go
            listed = dict(sorted(listed.items(), key=lambda each: each[1].accepted)[:MOST_TAGS])
        for tag in self._cache.keys() & {*changes, *(rules.listed if whole else ())}:
            accepted = tag in listed and listed[tag].accepted
            if accepted != self._cache[tag].admission.accepted:
                self._put_cached(tag, None)  # it is older than this
        self._put_rules(charger, rules._replace(listed=listed))

    def change_refusals(
        self, charger: str, changes: Mapping[str, Admission | None], *, whole: bool
    ) -> None:
        """A list that the charger has not taken lets nobody in. It says who is refused."""
        refusals = {tag: each for tag, each in changes.items() if each and not each.accepted}
        lifted = [
            tag
            for tag, old in self._rules_of(charger).listed.items()
            if not old.accepted and (whole or changes.get(tag))
        ]
        self.change_list(charger, dict.fromkeys(lifted) | refusals, whole=False)

    def _outdate_answers(self, tag: str, *, accepted: bool) -> None:
        for charger, answer in list(self._asked.items()):
            if answer.tag == tag and answer.admission.accepted != accepted:
                del self._asked[charger]

    def _cached(self, rules: ChargerRules, tag: str, time: float) -> Admission | None:
        if (cached := self._cache.get(tag)) is None or cached.backend != self._backend():
            return None
        admission = cached.admission
        heard = cached.heard.items()
        if not any(at > max(rules.cleared_at, self._rules_of(on).cleared_at) for on, at in heard):
            return None
        # The date is when to forget it (7.27). With a refusal, a past one is only its reason.
        expires = admission.expires
        if expires is None or (not admission.accepted and expires <= max(cached.heard.values())):
            return admission
        return admission if time < expires else None

    def _rules_of(self, charger: str) -> ChargerRules:
        rules = self._rules.get(charger)
        backend = self._backend()
        return rules if rules and rules.backend == backend else ChargerRules(backend, {})

    def _stamp(self) -> float:
        """Each is later than the last, whatever the clock has done."""
        self._latest = max(self._now(), self._latest + APART_SECONDS)
        return self._latest

    def _put_cached(self, tag: str, cached: Cached | None) -> None:
        if cached:
            self._cache[tag] = cached
        else:
            del self._cache[tag]
        data = cached and cached._asdict() | {"admission": tuple(cached.admission)}
        self._journal.put("verdict", tag, data)

    def _put_rules(self, charger: str, rules: ChargerRules) -> None:
        self._asked.pop(charger, None)
        self._rules[charger] = rules
        data = rules._asdict() | {
            "listed": {tag: tuple(admission) for tag, admission in rules.listed.items()},
            "switched_off": sorted(rules.switched_off),
        }
        self._journal.put("tag-rules", charger, data)


def _admission(stored: list[Any]) -> Admission:
    return Admission(TagStatus(stored[0]), *stored[1:])


def _rules_from(data: dict[str, Any]) -> ChargerRules:
    listed = {sys.intern(tag): _admission(each) for tag, each in data["listed"].items()}
    return ChargerRules(
        data["backend"], listed, data["cleared_at"], frozenset(data["switched_off"])
    )


def _as_released(info: dict[str, Any]) -> Admission:
    """Version 1.1.0 stored an IdTagInfo."""
    status = TagStatus(info["status"])
    expires = fields.time(info.get("expiryDate")) if status is TagStatus.ACCEPTED else None
    return Admission(status, expires, info.get("parentIdTag"))
