"""What docs/background/architecture.md says of the layout, beyond what import-linter holds."""

import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = "benchmarks", "csms", "deploy", "docs", "optimizer", "simulators", "testbed", "tests"
PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
MOST_FILES = 16
# Code that makes evidence, hands it to safety, handles a permit or writes a profile.
BEARS_ON_THE_RULE = re.compile(
    r"""\battest\w*\( | \bsafety\.(take|permit|restore|mount|remove|rewire|add_connectors)
    | \bSendLimit\b | \bOutcome\. | \bneeds_commit\b | \bmay_speak\b
    | \b(rule_out_others|suspect_others|suspect_earlier_default|could_lose_default)\b
    | \b(Draw|Reading|Started|Stopped|StatusChanged|Flowing|MeterRead|MeterTried|StoreChanged)\(
    | \bevents\.(OperatorLimit|GridLimit|Dimmed)\( | \bcontroller\.remove\( | \bsite\.remove\(
    | \b(allows_nothing|has_left|take_changes|dump_charger)\b | \bSavedState\(
    | "(Set|Clear)ChargingProfile" """,
    re.VERBOSE,
)


def files():
    found = (path for folder in FOLDERS for path in (ROOT / folder).rglob("*") if path.is_file())
    return [path for path in found if not {"__pycache__", "node_modules"} & set(path.parts)]


def audit_list():
    """Each row of the table names a folder, and then files in it."""
    text = (ROOT / "docs/background/architecture.md").read_text()
    section = text.partition("## Auditing the safety rule")[2].partition("\n## ")[0]
    listed = set()
    for row in re.findall(r"^\| `(\S+/)` \|(.*)", section, re.M):
        listed |= {ROOT / "csms" / row[0] / name for name in re.findall(r"`(\S+\.py)`", row[1])}
    return listed


def test_no_folder_has_more_than_16_files_side_by_side():
    counts = Counter(path.parent for path in files())
    assert len(counts) > 50
    assert {str(folder): count for folder, count in counts.items() if count > MOST_FILES} == {}


def test_every_file_that_bears_on_the_safety_rule_is_listed_for_audit():
    source = [path for path in (ROOT / "csms").rglob("*.py") if "safety" not in path.parts]
    bearing = {path for path in source if BEARS_ON_THE_RULE.search(path.read_text())}
    assert len(bearing) > 20
    assert bearing - audit_list() == set()
    assert [path for path in audit_list() if not path.is_file()] == []


def test_every_path_of_ours_that_the_docs_name_is_there():
    names = {path.relative_to(ROOT).as_posix() for path in files()}
    for page in PAGES:
        for named in re.findall(r"`([a-z_0-9/]+\.py)`", page.read_text()):
            if named == "mine.py":  # the reader's own
                continue
            assert any(f"/{name}".endswith(f"/{named}") for name in names), f"{page.name}: {named}"


def test_every_link_in_the_manual_leads_to_a_page_and_a_heading():
    reached = set()
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = (page.parent / path).resolve() if path else page
            assert target.is_file(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"
            if page.name == "README.md":
                reached.add(target)
    assert set(PAGES[1:]) <= reached


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}
