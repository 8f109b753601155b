"""`polycat user`"""

from typing import Annotated

import typer

from polycat.core.errors import Invalid
from polycat.core.identity import accounts, groups, passwords, people
from polycat.core.model.accounts import Account, Role
from polycat.core.model.groups import Organization
from polycat.core.model.people import EMAIL, Person
from polycat.core.search.filters import EVERYTHING
from polycat.core.search.query import Sort
from polycat.core.transfer import linking
from polycat.gateway.cli.output import print_table, printable
from polycat.gateway.wiring import operating

app = typer.Typer(help="Manage accounts.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The user name.")]
Joined = Annotated[str | None, typer.Option(help="An organization to join; made if need be.")]


@app.command()
def add(
    name: Name,
    role: Annotated[Role, typer.Option()] = Role.USER,
    email: Annotated[str, typer.Option()] = "",
    org: Joined = None,
    password: Annotated[str | None, typer.Option(help="Asked for if left out.")] = None,
) -> None:
    """Add an account."""
    password_hash = passwords.hashed(_ask_password() if password is None else password)
    with operating(write=True) as caller:
        home = groups.ensure(caller, Organization, org) if org else None
        person = Person().with_contact(EMAIL, email)
        accounts.add(caller, name, person, role=role, password=password_hash, organization=home)
    print(f"Added {name} with the role {role}.")


@app.command("list")
def list_accounts(
    unlinked: Annotated[
        bool, typer.Option("--unlinked", help="List the people who have no account instead.")
    ] = False,
) -> None:
    """List the accounts."""
    if unlinked:
        _list_unlinked()
        return
    with operating(write=False) as caller:
        print_table(
            ("NAME", "ROLE", "PERSON", "EMAIL", "ORGANIZATIONS"),
            (
                (
                    account.name,
                    account.role,
                    account.person,
                    caller.get(Person, account.person).email,
                    ",".join(
                        o.name for o in caller.lookup_each(Organization, account.organizations)
                    ),
                )
                for account in caller.all(Account, EVERYTHING, (Sort("name"),))
            ),
        )


@app.command()
def update(
    name: Name,
    role: Annotated[Role | None, typer.Option()] = None,
    email: Annotated[str | None, typer.Option()] = None,
    org: Joined = None,
    leave: Annotated[str | None, typer.Option(help="An organization to leave.")] = None,
    password: Annotated[str | None, typer.Option(help="'-' asks for it.")] = None,
) -> None:
    """Change an account."""
    if (role, email, org, leave, password) == (None,) * 5:
        raise Invalid("Say what to change: --role, --email, --org, --leave or --password.")
    password = _ask_password() if password == "-" else password
    password_hash = None if password is None else passwords.hashed(password)
    with operating(write=True) as caller:
        account = accounts.named(caller, name)
        if role is not None:
            accounts.set_role(caller, account, role)
        if email is not None:
            people.update(caller, caller.get(Person, account.person).with_contact(EMAIL, email))
        if org or leave:
            joined = [groups.ensure(caller, Organization, org).number] if org else []
            left = caller.find(Organization, "name", leave).number if leave else None
            kept = tuple(number for number in (*account.organizations, *joined) if number != left)
            accounts.set_organizations(caller, account, kept)
        if password_hash is not None:
            accounts.set_password(caller, account, password_hash)
    print(f"Updated {name}.")


@app.command()
def remove(name: Name) -> None:
    """End an account and its tokens. Its entries stay."""
    with operating(write=True) as caller:
        accounts.remove(caller, accounts.named(caller, name))
    print(f"Removed {name}.")


@app.command()
def link(
    name: Name,
    person: Annotated[str, typer.Argument(help="Their id, cname or former user name.")],
) -> None:
    """Give an account all that an imported person owns. It cannot be undone."""
    with operating(write=True) as caller:
        account, imported = accounts.named(caller, name), linking.imported_person(caller, person)
        joined = linking.link(caller, account, imported)
    print(f"Linked {printable(imported.display_name)} to {name}, who is person {joined.number}.")


def _list_unlinked() -> None:
    with operating(write=False) as caller:
        print_table(
            ("PERSON", "CNAME", "FORMER USER", "NAME", "EMAIL"),
            (
                (person.number, person.handle, person.username, person.full_name, person.email)
                for person in linking.unlinked(caller)
            ),
        )


def _ask_password() -> str:
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
