"""Results go to standard output; progress and warnings go to standard error."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from csms.config.errors import InputError


def console(stderr: bool = False) -> Console:
    """Ids come from people's files, so nothing in them is markup."""
    piped = not (sys.stderr if stderr else sys.stdout).isatty()
    return Console(
        stderr=stderr, markup=False, emoji=False, highlight=False, width=160 if piped else None
    )


def warn(text: str) -> None:
    print(text, file=sys.stderr)


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = (0,)
) -> Table:
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for place, header in enumerate(headers):
        made.add_column(header, justify="left" if place in left else "right")
    for row in rows:
        made.add_row(*row)
    return made


@contextlib.contextmanager
def progress(text: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. In a log, it writes a line for each quarter."""
    with Progress(
        console=console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task, shown = bar.add_task(text, total=100), 0

        def advance(share: float) -> None:
            nonlocal shown
            if (percent := min(int(100 * share), 100)) > shown:
                if bar.disable and percent // 25 > shown // 25:
                    warn(f"{text}: {percent}%")
                bar.update(task, completed=(shown := percent))

        yield advance


def check_writable(*paths: Path | None) -> None:
    """Before the work, so that none of it is wasted."""
    for path in filter(None, paths):
        existed = path.exists()
        try:
            path.open("a").close()
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
        if not existed:
            path.unlink()
