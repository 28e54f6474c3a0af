"""Where the Redis primary is, and connections that notice when it has moved.

The store and Celery's transport both take their connections from here, so that a URL means the
same to each.
"""

import time
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry
from redis.sentinel import Sentinel

from worker.redis_url import SentinelUrl, read_sentinel_url
from worker.store.errors import SetUpError

# How long a client waits to be told that Redis is frozen.
TIMEOUT = 2.0
# Sentinels are asked in turn, so a silent one must not use up that time.
_SENTINEL_TIMEOUT = 0.5
# A former primary still answers reads, so a connection in use asks for its role this often.
_ROLE_INTERVAL = 1.0
# What a replica says to a write, to a blocked read on becoming one, and when it is cut off.
_REPLICA_REPLIES = ("READONLY", "UNBLOCKED", "MASTERDOWN")
_REPLICA_ERRORS = (redis.ReadOnlyError, redis.exceptions.MasterDownError)
# Parameters of a URL that would change what replies look like, repeat writes or size the pool.
_OUR_CHOICE = (
    *("decode_responses", "encoding", "encoding_errors", "legacy_responses", "protocol"),
    *("retry_on_timeout", "retry_on_error", "health_check_interval", "max_connections", "timeout"),
)


class NotPrimaryError(redis.ConnectionError):
    """The server is not the primary, and has not carried out the command."""


class Server:
    def __init__(self, url: str) -> None:
        try:
            sentinels = read_sentinel_url(url)
            given: dict[str, Any] = parse_url(sentinels.primary_url if sentinels else url)  # type: ignore[no-untyped-call]
            self._options = {name: given[name] for name in given if name not in _OUR_CHOICE}
            base = self._options.pop("connection_class", redis.Connection)
            if base is redis.UnixDomainSocketConnection:
                self._options.pop("socket_keepalive", None)
            self._finder = _PrimaryFinder(sentinels, self._options) if sentinels else None
            self.connection_class = type(
                base.__name__, (_ToPrimary, base), {"finder": self._finder}
            )
            self.connection_class(**self.options())
        except (TypeError, ValueError, redis.RedisError) as error:
            cause = str(error).rpartition("__init__() got ")[2]
            raise SetUpError(f"SIMPLEXD_REDIS_URL cannot be used: {cause}") from None

    def check_sentinels(self) -> None:
        """Raise SetUpError for a wrong name or login, which redis-py reports as an outage."""
        if self._finder is not None:
            self._finder.check()

    def options(self, least_timeout: float = 0) -> dict[str, Any]:
        """The arguments of `connection_class`."""
        options = {"socket_timeout": TIMEOUT, "socket_connect_timeout": TIMEOUT, **self._options}
        options["socket_timeout"] = max(options["socket_timeout"], least_timeout)
        return {"db": 0, **options, "protocol": 2, "retry": Retry(NoBackoff(), 0)}

    def pool(self, least_timeout: float = 0) -> Any:
        # Each request in flight may hold one. The default, 100, would turn a burst into errors.
        return redis.ConnectionPool(self.connection_class, 10_000, **self.options(least_timeout))


class _PrimaryFinder:
    def __init__(self, url: SentinelUrl, options: dict[str, Any]) -> None:
        tls = {name: value for name, value in options.items() if name.startswith("ssl_")}
        self._name = url.name
        self._sentinels: Any = Sentinel(
            url.addresses,
            sentinel_kwargs={
                "username": url.username,
                "password": url.password,
                "protocol": 2,
                "socket_timeout": _SENTINEL_TIMEOUT,
                "socket_connect_timeout": _SENTINEL_TIMEOUT,
                **({"ssl": True, **tls} if url.tls else {}),
            },
        )

    def address(self) -> tuple[str, int]:
        found: tuple[str, int] = self._sentinels.discover_master(self._name)
        return found

    def check(self) -> None:
        faults = []
        for sentinel in self._sentinels.sentinels:
            try:
                if self._name in (known := sentinel.sentinel_masters()):
                    return
                faults.append(f"its sentinels watch {list(known)}, not {self._name!r}")
            except redis.AuthenticationError:
                faults.append("a sentinel refuses the login. Check sentinel_password")
            except redis.ResponseError as error:
                faults.append(f"a sentinel answers: {error}")
            except redis.RedisError:
                continue
        if faults:
            raise SetUpError(f"SIMPLEXD_REDIS_URL cannot be used: {faults[0]}.")


class _ToPrimary(redis.connection.AbstractConnection):
    """Goes before one of redis-py's connection classes."""

    finder: _PrimaryFinder | None
    host: str
    port: int
    _confirm_at = 0.0

    def confirm_primary(self) -> None:
        """Raise NotPrimaryError after a failover. Call it when no reply is outstanding."""
        if time.monotonic() < self._confirm_at:
            return
        try:
            # Unlike ROLE and INFO, it needs no right.
            self.send_command("HELLO")  # type: ignore[no-untyped-call]
            facts = self.read_response()
        except redis.ResponseError:  # A proxy may not pass it on.
            facts = []
        if dict(zip(facts[::2], facts[1::2], strict=True)).get(b"role") == b"replica":
            raise self._left("The server is a replica.")
        if self._is_superseded():
            raise self._left("Sentinel names another primary.")
        self._confirm_at = time.monotonic() + _ROLE_INTERVAL

    def read_response(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().read_response(*args, **kwargs)
        except redis.ResponseError as error:
            if isinstance(error, _REPLICA_ERRORS) or str(error).startswith(_REPLICA_REPLIES):
                raise self._left(str(error)) from error
            raise

    def _connect(self) -> Any:
        self._confirm_at = 0.0
        if self.finder is not None:
            self.host, self.port = self.finder.address()
        return super()._connect()  # type: ignore[safe-super,no-untyped-call]

    def _is_superseded(self) -> bool:
        try:
            return self.finder is not None and self.finder.address() != (self.host, self.port)
        except redis.ConnectionError:
            return False  # With the sentinels out of reach, nothing has failed over.

    def _left(self, reason: str) -> NotPrimaryError:
        self.disconnect()  # type: ignore[no-untyped-call]
        return NotPrimaryError(reason)
