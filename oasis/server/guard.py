"""Keeps the sites that are open in a browser from using a server of ours, and from reading it."""

import ipaddress
import re
from collections.abc import Collection

from aiohttp import web

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' blob: data:; "
        "media-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(host: str) -> bool:
    """Any name but localhost may lead elsewhere tomorrow."""
    return host.lower() == "localhost" or ((address := _address(host)) is not None and address.is_loopback)


def is_own_host(request: web.Request, names: Collection[str] = (), any_address: bool = False) -> bool:
    """A site whose own name is made to resolve to this machine still sends that name as the host.

    names: those of this server beside loopback, in lower case. A tunnel may have another port, so any will do.
    """
    found = re.fullmatch(r"(?:\[([^\]]+)\]|([^:]+))(?::\d+)?", request.headers.get("Host", "").lower())
    name = (found[1] or found[2]) if found else ""
    return is_loopback(name) or name in names or (any_address and _address(name) is not None)


def is_own_page(request: web.Request) -> bool:
    """Or no page at all: only browsers say where a request comes from."""
    host, headers = request.headers.get("Host", ""), request.headers
    is_link = request.method == "GET" and request.path == "/" and headers.get("Sec-Fetch-Dest") == "document"
    is_own_site = is_link or headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")
    return is_own_site and headers.get("Origin") in (None, f"http://{host}", f"https://{host}")


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
