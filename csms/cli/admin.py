"""Small commands for looking after a server."""

import asyncio
import getpass
import sys
import time
from argparse import Namespace

from csms.config import passwords
from csms.config.errors import InputError, StartError


def hash_password(_: Namespace) -> None:
    print(f'password_hash = "{passwords.hash_password(_read_password())}"')


def user(arguments: Namespace) -> None:
    from sqlalchemy.exc import SQLAlchemyError

    from csms.operations.errors import OperationError
    from csms.store.database import cause

    try:
        print(asyncio.run(_change_user(arguments)))
    except OperationError as error:
        raise InputError(str(error)) from None
    except SQLAlchemyError as error:
        raise StartError(f"cannot use the database: {cause(error)}") from None


async def _change_user(arguments: Namespace) -> str:
    from pydantic import ValidationError

    from csms.operations import inputs
    from csms.operations.accounts import Accounts
    from csms.operations.actors import OPERATOR
    from csms.store.database import open_database, shown
    from csms.store.users import key_of

    engine = open_database(arguments.db)
    accounts = Accounts(engine, OPERATOR.by("command line"), time.time())
    name = arguments.name
    if arguments.remove:
        await accounts.remove(name)
        return f"{name} has been removed."
    old = next((each for each in await accounts.all() if key_of(each["name"]) == key_of(name)), {})
    if not (role := arguments.role or old.get("role")):
        raise InputError("a new user needs --role")
    given = {
        "role": role,
        "sites": arguments.site or (None if arguments.all_sites else old.get("sites")),
    }
    if not (old and arguments.keep_password):
        given["password"] = _read_password()
    try:
        change = inputs.UserChange.model_validate(given)
    except ValidationError as error:
        raise InputError(inputs.describe(error.errors())) from None
    await accounts.put(name, change)
    sites = "every site" if change.sites is None else ", ".join(change.sites)
    return f"{name} is {role} of {sites}, at a server that uses {shown(engine.url)}."


def _read_password() -> str:
    password = getpass.getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
    if not password:
        raise InputError("the password is empty")
    return password


def new_token(arguments: Namespace) -> None:
    from csms.store.database import open_database
    from csms.web.access import renew_token

    print(renew_token(open_database(arguments.db)))
    print("It applies from the server's next start, unless CSMS_API_TOKEN is set.", file=sys.stderr)


def copy_db(arguments: Namespace) -> None:
    from csms.store.transfer import copy_database

    counts = copy_database(arguments.source, arguments.target)
    print(f"Copied {sum(counts.values()):,} rows, with {counts['sessions']:,} sessions.")
