"""A server's settings, from `WINDASH_*` variables and from flags."""

import os
import re
import secrets
import sys
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    ByteSize,
    Field,
    IPvAnyNetwork,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from windash.base import InputError
from windash.settings import parse_duration
from windash.store import Workspace


def _default_data_dir() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "windash"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "windash"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "windash"


def _split_list(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    try:
        address = ip_address(host.strip("[]"))
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


_LISTED = (NoDecode, BeforeValidator(_split_list))


class ServerConfig(BaseSettings):
    """Each field is read from `WINDASH_<FIELD>`. docs/deployment.md explains them."""

    model_config = SettingsConfigDict(
        env_prefix="WINDASH_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    data_dir: Path = Field(default_factory=_default_data_dir)
    host: str = "127.0.0.1"
    port: int = Field(default=8050, ge=0, le=65535)
    url_prefix: str = "/"

    password: SecretStr | None = None
    make_password: bool = False
    trusted_proxies: Annotated[tuple[IPvAnyNetwork, ...], *_LISTED] = ()
    user_header: str | None = Field(default=None, pattern=r"^[A-Za-z0-9-]+$")
    allowed_hosts: Annotated[tuple[str, ...], *_LISTED] = ()
    run_open: bool = False

    cache_limit: ByteSize = Field(default=ByteSize(2 * 10**9), ge=10**7)
    size_limit: ByteSize = Field(default=ByteSize(5 * 10**9), gt=0)
    job_limit: int = Field(default=2, ge=1, le=256)
    job_timeout: Annotated[float, BeforeValidator(parse_duration)] = Field(default=14_400, gt=0)
    job_memory: ByteSize | None = Field(default=None, ge=10**7)
    look_ahead: bool = True
    workers: int = Field(default=3, ge=1, le=64)
    threads: int = Field(default=8, ge=2, le=256)
    scheduler: str | None = None

    @classmethod
    def of(cls, **values: Any) -> "ServerConfig":
        """Validate, with errors in plain words. Values that are not `None` beat the variables."""
        try:
            return cls(**{name: value for name, value in values.items() if value is not None})
        except ValidationError as error:
            fault = error.errors()[0]
            reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
            subject = (
                f"WINDASH_{str(fault['loc'][0]).upper()} is not valid: " if fault["loc"] else ""
            )
            raise InputError(f"{subject}{reason}.") from None

    @property
    def requires_sign_in(self) -> bool:
        return self.password is not None or self.user_header is not None

    @property
    def is_local_only(self) -> bool:
        """With no sign-in, only this machine is served, unless the server was told to run open."""
        return not (self.requires_sign_in or self.run_open)

    @property
    def cache_limit_bytes(self) -> int:
        return int(self.cache_limit)

    def workspace(self) -> Workspace:
        """The data directory, with this server's limits."""
        return Workspace(self.data_dir, self.cache_limit_bytes, int(self.size_limit))

    def with_stored_password(self) -> "ServerConfig":
        """If asked to, and nothing else guards the server, make a password and announce it once."""
        if not (self.make_password and self.is_local_only):
            return self
        workspace = self.workspace()
        password, is_new = workspace.secret("password", lambda: secrets.token_urlsafe(15))
        if is_new:
            print(f"windash made this password for you: {password}", file=sys.stderr)
        print(f"The password is kept in {workspace.path / 'password'}", file=sys.stderr, flush=True)
        return self.model_copy(update={"password": SecretStr(password)})

    def check_address(self, host: str) -> None:
        """Refuse to offer confidential data to a network by accident."""
        if self.is_local_only and not is_loopback(host):
            raise InputError(
                f"Listening on {host} would let anyone on the network see and delete the data. "
                "Set WINDASH_PASSWORD, or WINDASH_RUN_OPEN=true to run without a sign-in."
            )

    @field_validator("url_prefix")
    @classmethod
    def _between_slashes(cls, prefix: str) -> str:
        parts = [part for part in prefix.split("/") if part]
        if not all(re.fullmatch(r"[A-Za-z0-9_~-][A-Za-z0-9._~-]*", part) for part in parts):
            raise ValueError("write a path of letters, digits and dashes, such as /windash/")
        return "/".join(["", *parts, ""])

    @field_validator("password", mode="before")
    @classmethod
    def _empty_is_none(cls, password: object) -> object:
        return password or None

    @model_validator(mode="after")
    def _header_needs_a_proxy(self) -> Self:
        if self.user_header and not self.trusted_proxies:
            raise ValueError(
                "WINDASH_USER_HEADER needs WINDASH_TRUSTED_PROXIES, or anyone could send the header"
            )
        return self
