"""The CSV of `polycat token import`. No message quotes a secret."""

import functools
import re
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from polycat.core.errors import Invalid, NotFound
from polycat.core.model.accounts import Purpose, Token
from polycat.core.model.clients import Client
from polycat.core.model.record import now
from polycat.core.transfer import credentials
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.wire.transfer.documents import Piece
from polycat.gateway.transfer.loading import Job, refusal
from polycat.gateway.transfer.reading import peek, seekable, text_of
from polycat.gateway.transfer.sheets import sheet_time, table

_HEADINGS = {
    "user": "username",
    "token": "accesstoken gcubetoken",
    "organization": "org organisation",
    "expires": "expiry expiresat",
    "from": "netfilter netfilters",
    "label": "",
    "key": "clientkey consumerkey apikey",
    "secret": "clientsecret consumersecret apisecret",
    "client": "clientname",
    "callback": "callbackurl",
    "refresh": "refreshtoken",
}
_COLUMNS = {h: column for column, more in _HEADINGS.items() for h in (column, *more.split())}
_SECRETS = ("token", "refresh", "key", "secret")
_ROUNDED = re.compile(r"[0-9]([.,][0-9]+)?E\+[0-9]+")


def credential_jobs(path: Path, note: Callable[[str, str], None]) -> list[Job]:
    place = str(path)
    warn = functools.partial(note, place)
    with seekable(path) as file:
        if peek(file).startswith(b"PK"):
            raise Invalid(f"{path} is a workbook or a zip: save the sheet as CSV.")
        with text_of(file, warn) as text:
            rows = list(table(text.read(), _COLUMNS, "user", warn))
    return [
        refusal(place, row, line)
        if isinstance(row, Invalid)
        else Job(place, line, Piece("", functools.partial(_load, row)))
        for line, row in rows
    ]


def _load(row: dict[str, str], importer: Importer) -> Outcome:
    _check(row)
    caller, outcomes, client = importer.caller, set[Outcome](), None
    try:
        account, home = credentials.holder(caller, row["user"], row.get("organization", ""))
    except NotFound:  # unnamed: in a row that has slipped, the cell holds a token
        raise NotFound("The user has no account: make one with 'polycat user add'.") from None
    if key := row.get("key"):
        wanted = Client(name=row.get("client", key), key=key, callback_url=row.get("callback", ""))
        client, outcome = credentials.adopt_client(caller, account, wanted, row.get("secret", ""))
        outcomes.add(outcome)
    draft = Token(
        organization=home,
        label=row.get("label", ""),
        netfilters=tuple(re.findall(r"[^\s,;]+", row.get("from", ""))),
        client=client.number if client else None,
    )
    if secret := row.get("token"):
        access = draft.but(expires=_expiry(row.get("expires", "")))
        if access.expires and access.expires <= now():
            importer.notes.append("The token has expired.")
        outcomes.add(credentials.adopt_token(caller, account, access, secret))
    if secret := row.get("refresh"):
        refresh = draft.but(purpose=Purpose.REFRESH)
        outcomes.add(credentials.adopt_token(caller, account, refresh, secret))
    return next(outcome for outcome in Outcome if outcome in outcomes)


def _check(row: dict[str, str]) -> None:
    if "user" not in row or not ("token" in row or "key" in row):
        raise Invalid("The row needs a user, and a token or a key.")
    if "key" not in row and ("secret" in row or "refresh" in row):
        raise Invalid("A secret or a refresh token needs its client's key.")
    for column in _SECRETS:
        if _ROUNDED.fullmatch(value := row.get(column, "")):
            raise Invalid(f"A spreadsheet has rounded the {column}: make that column text.")
        if not re.fullmatch("[!-~]*", value):
            raise Invalid(f"The {column} holds a space or a character that HTTP cannot send.")


def _expiry(text: str) -> datetime | None:
    if text.lower() in ("", "never"):
        return None
    if moment := sheet_time(text):
        return moment
    raise Invalid("expires is no date, or can be read two ways: write it as 2031-12-24.")
