"""The parser, and how errors reach the user."""

import argparse
import io
import os
import re
import sys
from importlib.metadata import entry_points, version
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from csms.config.errors import InputError, StartError

MOST_WORKERS = 64


class CommandParser(argparse.ArgumentParser):
    """With `flags`, the command's module is imported only if that command is chosen."""

    flags: str | None = None  # "module:function"; the function takes this parser

    def parse_known_args(self, *arguments: Any, **options: Any) -> Any:
        if flags := self.flags:
            self.flags = None
            resolve_name(flags)(self)
        return super().parse_known_args(*arguments, **options)


if TYPE_CHECKING:
    Commands = argparse._SubParsersAction[CommandParser]  # noqa: SLF001


def command(commands: "Commands", name: str, run: str, text: str) -> CommandParser:
    """`run` is "module:function"; the function takes the parsed arguments."""
    parser = commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.")
    parser.set_defaults(run=run)
    return parser


def policy_flag(*built_in: str) -> dict[str, Any]:
    """The options of `--policy`, which also takes a function of the user's own."""

    def check(text: str) -> str:
        if text in built_in or re.fullmatch(r"\w+(\.\w+)*:\w+", text):
            return text
        raise argparse.ArgumentTypeError(
            f"{text!r} is none of {', '.join(built_in)}, nor a function written like mine:share"
        )

    return {"type": check, "metavar": f"{{{','.join(built_in)},MODULE:FUNCTION}}"}


def _worker_count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_WORKERS):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to {MOST_WORKERS}")
    return int(text)


def main(argv: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may not have every character
    arguments = _parser().parse_args(argv)
    try:
        resolve_name(arguments.run)(arguments)
    except (InputError, StartError) as error:
        print(f"csms: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `csms plan … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = CommandParser(
        prog="csms", description="Taper: smart charging for OCPP 1.6 and 2.0.1 chargers."
    )
    parser.add_argument("--version", action="version", version=f"Taper {version('taper-csms')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    database: dict[str, Any] = {
        "metavar": "URL",
        "default": os.environ.get("CSMS_DB", "sqlite:///taper.db"),
        "help": "sqlite:///FILE or postgresql://… (default: $CSMS_DB, else sqlite:///taper.db)",
    }

    init = command(commands, "init", "csms.cli.site_file:init", "write a commented site file")
    init.add_argument("file", type=Path, nargs="?", default=Path("site.toml"))
    init.add_argument(
        "--supply", choices=("wye", "delta", "split"), default="wye",
        help="three phases and a neutral (the default), no neutral, or 120/240 V split phase",
    )  # fmt: skip
    check = command(
        commands, "check", "csms.cli.site_file:check", "show a site file's circuits and problems"
    )
    check.add_argument("file", type=Path)

    serve = command(commands, "serve", "csms.cli.serve:serve", "run the central system")
    serve.add_argument(
        "--config", type=Path, action="append", required=True, metavar="FILE",
        help="a site file, or a folder of them; may be repeated",
    )  # fmt: skip
    serve.add_argument("--db", **database)
    serve.add_argument("--host", default="0.0.0.0", help="address to listen on (default: all)")
    serve.add_argument("--port", type=int, default=9000, help="for chargers (default: 9000)")
    serve.add_argument("--http-port", type=int, default=8080, help="for people (default: 8080)")
    serve.add_argument(
        "--public-url", metavar="URL", default=os.environ.get("CSMS_PUBLIC_URL"),
        help="by which drivers' phones reach this server (default: $CSMS_PUBLIC_URL)",
    )  # fmt: skip
    serve.add_argument("--tls-cert", type=Path, metavar="PEM", help="use TLS on both ports")
    serve.add_argument("--tls-key", type=Path, metavar="PEM", help="the certificate's key")
    serve.add_argument(
        "--tls-second-cert",
        type=Path,
        metavar="PEM",
        help="with its key, for chargers that need the other of RSA and ECDSA",
    )
    serve.add_argument(
        "--tls-client-ca", type=Path, metavar="PEM", help="who signs chargers' certificates"
    )
    serve.add_argument("--plain-port", type=int, help="also take chargers here, without TLS")
    serve.add_argument(
        "--signing-ca", type=Path, metavar="PEM", help="sign chargers' requests for certificates"
    )
    serve.add_argument("--signing-key", type=Path, metavar="PEM", help="that CA's key")
    serve.add_argument(
        "--proof-key", type=Path, metavar="FILE",
        default=Path(os.environ.get("CSMS_PROOF_KEY", "taper-proof.key")),
        help="made when needed, so that chargers' passwords are not hashed again at each start "
        "(default: $CSMS_PROOF_KEY, else taper-proof.key)",
    )  # fmt: skip
    serve.add_argument(
        "--workers", type=_worker_count, metavar="N",
        help="processes that share the sites (default: one for each core, if there are thousands "
        "of chargers)",
    )  # fmt: skip
    serve.add_argument(
        "--policy", default="planned", help="who gets how much (default: planned)",
        **policy_flag("planned", "equal", "fcfs", "edf"),
    )  # fmt: skip

    for entry in entry_points(group="csms.commands"):
        entry.load()(commands)

    command(commands, "hash-password", "csms.cli.admin:hash_password", "hash a charger's password")
    token = command(
        commands, "new-token", "csms.cli.admin:new_token", "replace the stored API token"
    )
    token.add_argument("--db", **database)
    user = command(commands, "user", "csms.cli.admin:user", "add or change a user")
    user.add_argument("name")
    user.add_argument(
        "--role", choices=("admin", "operator", "viewer"), help="needed for a new user"
    )
    user.add_argument(
        "--site", action="append", metavar="NAME",
        help="only this one; may be repeated (default: all, or those that the user has)",
    )  # fmt: skip
    user.add_argument("--all-sites", action="store_true", help="lift the limit to some sites")
    user.add_argument("--keep-password", action="store_true", help="do not ask for a new one")
    user.add_argument("--remove", action="store_true", help="remove the user instead")
    user.add_argument("--db", **database)
    copy = command(
        commands, "copy-db", "csms.cli.admin:copy_db", "back up, restore or move a database"
    )
    copy.add_argument("source", metavar="FROM_URL")
    copy.add_argument("target", metavar="TO_URL", help="a new or empty database")
    return parser
