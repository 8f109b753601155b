"""`polycat token`"""

from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from polycat.core.errors import NotFound
from polycat.core.identity import accounts, tokens
from polycat.core.model.accounts import Account, Token
from polycat.core.model.groups import Organization
from polycat.core.model.record import now
from polycat.core.search.filters import EVERYTHING
from polycat.core.transfer import credentials
from polycat.gateway.cli.output import print_table
from polycat.gateway.wiring import operating

app = typer.Typer(help="Manage tokens, which work in every dialect.", no_args_is_help=True)

_CENTURY = 36_500


@app.command()
def create(
    name: Annotated[str, typer.Argument(help="The user that it stands for.")],
    org: Annotated[
        str | None, typer.Option(help="The organization it acts in; the user joins it if need be.")
    ] = None,
    netfilters: Annotated[
        list[str] | None,
        typer.Option("--from", help="An address, CIDR block or domain it may be used from."),
    ] = None,
    expires: Annotated[float | None, typer.Option(help="In days.", min=0, max=_CENTURY)] = None,
    label: Annotated[str, typer.Option(help="What it is for.")] = "",
) -> None:
    """Create a token and print it. It cannot be shown again."""
    with operating(write=True) as caller:
        account, home = credentials.holder(caller, name, org or "")
        draft = Token(
            organization=home,
            netfilters=tuple(netfilters or ()),
            expires=None if expires is None else now() + timedelta(days=expires),
            label=label,
        )
        _, secret = tokens.issue(caller, account, draft)
    print(secret)


@app.command("list")
def list_tokens(name: Annotated[str | None, typer.Argument(help="One user's.")] = None) -> None:
    """List tokens, without their secrets."""
    with operating(write=False) as caller:
        holders = [accounts.named(caller, name)] if name else caller.all(Account, EVERYTHING)
        print_table(
            ("ID", "USER", "ORGANIZATION", "CREATED", "EXPIRES", "FROM", "LABEL"),
            (
                (
                    token.number,
                    account.name,
                    home.name if (home := caller.lookup(Organization, token.organization)) else "",
                    token.created.date(),
                    token.expires.date() if token.expires else "never",
                    ",".join(token.netfilters) or "anywhere",
                    token.label,
                )
                for account in holders
                for token in tokens.of(caller, account)
            ),
        )


@app.command("import")
def import_tokens(
    file: Annotated[Path, typer.Argument(help="A CSV: user, and token or key and secret.")],
) -> None:
    """Load the tokens and OAuth clients that clients hold already. Only hashes are stored."""
    from polycat.gateway.transfer import commands

    raise typer.Exit(bool(commands.import_credentials(file)))


@app.command()
def revoke(token: Annotated[str, typer.Argument(help="Its id in the list, or itself.")]) -> None:
    """Revoke a token."""
    with operating(write=True) as caller:
        found = caller.lookup_by(Token, "digest", tokens.digest(token))
        found = found or caller.lookup(Token, int(token) if token.isdecimal() else None)
        if found is None:
            raise NotFound("There is no such token: 'polycat token list' shows their ids.")
        tokens.revoke(caller, found)
    print(f"Revoked token {found.number}.")
