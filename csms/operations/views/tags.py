"""A tag, and what a list would do to the tags."""

from collections import Counter
from collections.abc import Callable, Container
from dataclasses import asdict

from csms.control.timekeeping import iso
from csms.files.tags import TagList
from csms.operations.views import View
from csms.runtime.site.site import Site
from csms.runtime.site.tags import Tag

MOST_LISTED = 200  # of a list's changes, and of its faults


def tag_view(site: Site, tag: Tag) -> View:
    return asdict(tag) | {
        "expires": tag.expires and iso(tag.expires, site.config.site.zone),
        "has_link": site.tag_links.token(tag.tag) is not None,
    }


def import_view(found: TagList, known: Container[str], present: Callable[[str], Tag]) -> View:
    """The changes that let a card in again come first, and then those that bar one."""
    changes: list[View] = []
    counts: Counter[str] = Counter()
    for tag, values in found.tags.items():
        old = present(tag)
        differing = {key: value for key, value in values.items() if value != getattr(old, key)}
        is_new = tag not in known
        counts["added"] += is_new
        counts["known"] += not is_new
        counts["changed"] += bool(differing) and not is_new
        counts["blocked"] += differing.get("blocked") is True
        counts["unblocked"] += differing.get("blocked") is False
        if is_new or differing:
            changes.append({"tag": tag, "new": is_new, "values": differing})
    changes.sort(key=lambda each: each["values"].get("blocked", 2))
    for values in (each["values"] for each in changes[:MOST_LISTED]):
        if values.get("expires"):
            values["expires"] = iso(values["expires"])
    return {
        **{kind: counts[kind] for kind in ("added", "known", "changed", "blocked", "unblocked")},
        "changes": changes[:MOST_LISTED],
        "columns": found.read,
        "ignored_columns": found.ignored,
        "doubtful_columns": found.doubtful,
        "bad_rows": len(found.faults),
        "faults": found.faults[:MOST_LISTED],
    }
