"""Small commands for looking after a server."""

import getpass
import sys
from argparse import Namespace

from csms.config import passwords
from csms.config.errors import InputError


def hash_password(_: Namespace) -> None:
    password = getpass.getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
    if not password:
        raise InputError("the password is empty")
    print(f'password_hash = "{passwords.hash_password(password)}"')


def new_token(arguments: Namespace) -> None:
    from csms.store.database import open_database
    from csms.web.access import renew_token

    print(renew_token(open_database(arguments.db)))
    print("It applies from the server's next start, unless CSMS_API_TOKEN is set.", file=sys.stderr)


def copy_db(arguments: Namespace) -> None:
    from csms.store.transfer import copy_database

    counts = copy_database(arguments.source, arguments.target)
    print(f"Copied {sum(counts.values()):,} rows, with {counts['sessions']:,} sessions.")
