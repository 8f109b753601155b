"""Every setting, each read from `POLYCAT_<NAME>`. docs/operations.md describes them."""

import re
from ipaddress import ip_network
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import (
    BeforeValidator,
    Field,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from polycat.core.errors import Invalid
from polycat.core.identity import netfilters
from polycat.core.limits import MB, Limits
from polycat.gateway.registry import DIALECT_NAMES

_DEFAULT = Limits()


def _split(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else value


Names = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="POLYCAT_", env_ignore_empty=True, frozen=True)

    data: Path = Path("polycat-data")
    database_url: SecretStr = SecretStr("")
    files_url: str = ""
    redis_url: SecretStr = SecretStr("")

    public_url: str = ""
    trusted_proxies: Names = ()
    dialects: Names = DIALECT_NAMES
    aps_host: str = ""
    gcat_own_organization: bool = False
    rate_limit: str = "on"
    outbound_allow: Names = ()
    access_log: bool = False

    oidc_issuer: str = ""
    oidc_client_id: str = ""
    oidc_client_secret: SecretStr = SecretStr("")

    max_body_mb: Positive = _DEFAULT.body_bytes / MB
    max_upload_mb: Positive = _DEFAULT.upload_bytes / MB
    max_zip_member_mb: Positive = _DEFAULT.zip_member_bytes / MB
    max_nesting: int = Field(
        default=_DEFAULT.nesting, ge=8, le=128
    )  # higher would overflow the stack
    max_query_length: int = Field(default=_DEFAULT.query_length, gt=0)
    max_page_entries: int = Field(default=_DEFAULT.page_entries, gt=0)
    max_search_seconds: Positive = _DEFAULT.search_seconds
    cache_mb: float = Field(default=_DEFAULT.cache_bytes / MB, ge=0, allow_inf_nan=False)

    @property
    def limits(self) -> Limits:
        return Limits(
            body_bytes=int(self.max_body_mb * MB),
            upload_bytes=int(self.max_upload_mb * MB),
            zip_member_bytes=int(self.max_zip_member_mb * MB),
            nesting=self.max_nesting,
            query_length=self.max_query_length,
            page_entries=self.max_page_entries,
            search_seconds=self.max_search_seconds,
            cache_bytes=int(self.cache_mb * MB),
        )

    @field_validator("public_url")
    @classmethod
    def _absolute(cls, url: str) -> str:
        parts = urlsplit(url)
        plain = re.fullmatch(r"[\w.:/~%\[\]-]*", url, re.ASCII)
        if url and not (parts.scheme in ("http", "https") and parts.hostname and plain):
            raise ValueError("must be like https://catalog.example.org or https://example.org/path")
        return url.rstrip("/")

    @field_validator("oidc_issuer")
    @classmethod
    def _issuer(cls, issuer: str) -> str:
        if issuer and not issuer.startswith(("https://", "http://")):
            raise ValueError("must be a URL, like https://id.example.org/realms/lab")
        return issuer

    @field_validator("oidc_client_id")
    @classmethod
    def _with_issuer(cls, client_id: str, info: ValidationInfo) -> str:
        if info.data.get("oidc_issuer") and not client_id:
            raise ValueError("must be set when POLYCAT_OIDC_ISSUER is")
        return client_id

    @field_validator("dialects")
    @classmethod
    def _known(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        names = tuple(name.lower() for name in names)
        if names != ("all",) and not set(names) <= set(DIALECT_NAMES):
            raise ValueError(f"must be 'all' or some of {', '.join(DIALECT_NAMES)}")
        return tuple(name for name in DIALECT_NAMES if name in names or names == ("all",))

    @field_validator("trusted_proxies")
    @classmethod
    def _blocks(cls, blocks: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(str(ip_network(block, strict=False)) for block in blocks)

    @field_validator("outbound_allow")
    @classmethod
    def _blocks_or_hosts(cls, allowed: tuple[str, ...]) -> tuple[str, ...]:
        try:
            return tuple(map(netfilters.normalized, allowed))
        except Invalid as error:
            raise ValueError(str(error)) from None


def load() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        first = error.errors()[0]
        reason = first["msg"].removeprefix("Value error, ").rstrip(".")
        raise Invalid(f"POLYCAT_{str(first['loc'][0]).upper()} is wrong: {reason}.") from None
