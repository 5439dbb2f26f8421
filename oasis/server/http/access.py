"""Who may use the HTTP server."""

import base64
import hmac
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from aiohttp import web

from oasis.server.guard import is_loopback, is_own_host, is_own_page


@dataclass(frozen=True)
class Access:
    host: str  # that it listens on
    token: str | None = field(default=None, repr=False)
    names: tuple[str, ...] = ()  # under which clients reach it

    def check(self, request: web.Request) -> None:
        names = [name.lower() for name in (self.host, *self.names) if name]
        if not is_own_host(request, names, any_address=not is_loopback(self.host)):
            host = request.headers.get("Host", "")
            raise web.HTTPForbidden(text=f"the host {host!r:.100} is not this server; --allow-host adds a name")
        if not is_own_page(request):
            raise web.HTTPForbidden(text="a web page of another origin may not use this server")
        if self.token is None or request.path == "/health":  # a load balancer has no token
            return
        if not any(hmac.compare_digest(each, self.token.encode()) for each in _tokens(request)):
            raise web.HTTPUnauthorized(text="the token is missing or wrong", headers={"WWW-Authenticate": "Bearer"})


def _tokens(request: web.Request) -> Iterator[bytes]:
    """Many clients of a WebSocket can be given only an address, as ws://name:TOKEN@host or with ?token=TOKEN."""
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        yield given.strip().encode(errors="replace")
    if scheme.lower() == "basic":
        with suppress(ValueError):
            yield base64.b64decode(given).partition(b":")[2]
    yield request.query.get("token", "").encode(errors="replace")
