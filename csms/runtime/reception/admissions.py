"""Who may charge: by the site's tags, and by its back end if it has one."""

from csms.control.driver.reports import Admission, TagStatus
from csms.control.events import KEY_CODE, Noticed
from csms.runtime.backend.relay import Relay
from csms.runtime.site.site import Site

NO_TAG = (
    "It lets cars start with no tag, and they get no current. Switch on its authorisation, or "
    'set autostart for it, or authorize = "anyone" for the site.'
)


class Admissions:
    """A block at the site comes first, then the back end's word, then the site's own rule.

    The back end's word is its answer, or while there is none, `site.backend_tags`.
    """

    def __init__(self, site: Site, relay: Relay) -> None:
        self._site = site
        self._relay = relay

    def of(
        self, charger: str, tag: str, shown_at: float | None = None, token_type: str | None = None
    ) -> Admission:
        """With no question to the back end. `shown_at` is for a message that has been queued."""
        tags = self._site.tags
        status = self._site.status().charger(charger)
        if status.retired or status.unbillable:
            return Admission(TagStatus.INVALID)
        own = tags.admission(charger, tag, shown_at, token_type)
        if own.status is TagStatus.BLOCKED:
            return own
        if self._relay.on:
            theirs = self._site.backend_tags
            fresh = theirs.fresh_word_on(charger, tag)
            return fresh or theirs.word_on(charger, tag, tags.time_of_use(shown_at)) or own
        return Admission(TagStatus.ACCEPTED) if self.is_automatic(charger, tag) else own

    def is_settled(self, charger: str, tag: str) -> bool:
        """Whether a start need not wait for the back end."""
        fresh = self._site.backend_tags.fresh_word_on(charger, tag)
        return fresh is not None or self.refused_here(charger, tag)

    async def authorize(self, charger: str, tag: str, token_type: str | None = None) -> Admission:
        admission = None
        if self._relay.on and not self.refused_here(charger, tag):
            admission = await self._relay.authorize(charger, tag)
        admission = admission or self.of(charger, tag, token_type=token_type)
        if not admission.accepted:
            self.note_refusal(charger, tag, token_type, admission)
            shown = "A key code" if token_type == KEY_CODE else f"The tag {tag!r}"
            text = f"{shown} was refused as {admission.status.lower()}."
            self._site.log("warning", text, charger)
        return admission

    def note_refusal(
        self, charger: str, tag: str, token_type: str | None, admission: Admission
    ) -> None:
        """So that it is easy to add. A mistyped key code is nearly somebody's secret."""
        if not tag and token_type:
            self._site.tell(Noticed(charger, "no-tag", NO_TAG))
        elif tag and token_type != KEY_CODE:
            self._site.tags.note_refusal(charger, tag, admission.status)

    def refused_here(self, charger: str, tag: str) -> bool:
        """Whatever a back end might say."""
        status = self._site.status().charger(charger)
        return self._site.tags.get(tag).blocked or status.retired or status.unbillable

    def is_automatic(self, charger: str, tag: str) -> bool:
        """Whether it is the one with which Taper itself starts that charger."""
        automatic = self._site.status().charger(charger).table.autostart_tag
        return automatic is not None and tag.upper() == automatic.upper()
