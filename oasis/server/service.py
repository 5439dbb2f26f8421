"""What all protocols share: the grammars, the places for clients, the threads, and the way to stop."""

import asyncio
import logging
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractAsyncContextManager, AsyncExitStack, contextmanager, suppress
from operator import attrgetter

from oasis.errors import OasisError, UsageError
from oasis.results import Result
from oasis.server.clients import CLOSING_SECONDS, STOPPING_SECONDS, Busy, Client, Limits, Stopping
from oasis.server.grammars import Grammars
from oasis.server.memory import keep_trimming
from oasis.server.metrics import Metrics

_log = logging.getLogger(__name__)
_STOP_SIGNALS = signal.SIGTERM, signal.SIGINT
_BACKLOG = 512  # connections that the system holds while the loop is busy


class Service:
    def __init__(self, grammars: Grammars, limits: Limits) -> None:
        self.grammars, self.limits, self.metrics = grammars, limits, Metrics()
        self.is_stopping = False
        self._clients: set[Client] = set()
        self._all_left = asyncio.Event()
        # One slow utterance must leave threads for the others, even on a single core.
        self._threads = ThreadPoolExecutor(min(limits.clients, 3 + (os.cpu_count() or 1)))

    @contextmanager
    def admitted(self, protocol: str) -> Iterator[Client]:
        """Raises `Busy` if every place is in use."""
        if self.is_stopping:
            raise Stopping
        if len(self._clients) >= self.limits.clients:
            self._free_a_place()
        client = Client(protocol, self.limits, self._threads)
        self._clients.add(client)
        try:
            with self.metrics.open_streams.labels(protocol).track_inprogress():
                yield client
        finally:
            self._clients.discard(client)
            if self.is_stopping and not self._clients:
                self._all_left.set()

    def report(self, client: Client, grammar: str, result: Result, delay: float) -> None:
        self.metrics.results.labels(client.protocol, grammar, result.status).inc()
        self.metrics.delay.labels(client.protocol).observe(delay)
        if result.error is not None:
            _log.warning("%s", result.error)
        elif result.status == "no-match":
            nearest = "".join(f"; nearest: {each.text!r}" for each in result.alternatives or ())
            _log.debug("Refused, %s%s [%.2f]", result.reason, nearest, result.confidence)
        else:
            _log.debug("Heard %r [%.2f]", result.text, result.confidence)

    def report_fault(self, protocol: str, address: str | None, error: OasisError | str) -> None:
        if not isinstance(error, Stopping):
            self.metrics.faults.labels(protocol).inc()
            _log.warning("%s: %.300s", address or "a client", str(error).replace("\n", " "))

    async def run(self, servers: Sequence[AbstractAsyncContextManager[str]]) -> None:
        """Until Ctrl-C or SIGTERM. servers: each listens while it is entered, and gives its address."""
        loop, stopped = asyncio.get_running_loop(), asyncio.Event()
        async with AsyncExitStack() as stack:
            stack.callback(self._threads.shutdown, wait=False, cancel_futures=True)
            stack.callback(asyncio.create_task(keep_trimming()).cancel)
            addresses = [await stack.enter_async_context(server) for server in servers]
            with suppress(NotImplementedError):  # Windows
                for number in _STOP_SIGNALS:
                    loop.add_signal_handler(number, stopped.set)
            for address in addresses:
                _log.info("Serving on %s", address)
            await stopped.wait()
            for number in _STOP_SIGNALS:  # a second one does not wait
                loop.remove_signal_handler(number)
            await self.stop()

    async def stop(self) -> None:
        """Open utterances get their results. Cutting one short might change its meaning, so it has time to end."""
        self.is_stopping = True
        for client in self._clients:
            client.end_within(STOPPING_SECONDS, Stopping())
        if self._clients:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._all_left.wait(), STOPPING_SECONDS + self.limits.timeout + CLOSING_SECONDS)

    def _free_a_place(self) -> None:
        longest = min(self._clients, key=attrgetter("paused_since"))
        full = f"it takes {self.limits.clients} clients at a time"
        if longest.paused_since > asyncio.get_running_loop().time():
            raise Busy(f"the server is busy: {full}")
        longest.end_within(0, Busy(f"no audio came for long, and the server needs the place: {full}"))
        self._clients.remove(longest)


async def listen(
    protocol: Callable[[], asyncio.BaseProtocol], scheme: str, host: str, port: int
) -> tuple[asyncio.Server, str]:
    """Returns the server and its address."""
    try:
        server = await asyncio.get_running_loop().create_server(protocol, host, port, backlog=_BACKLOG)
    except (OSError, UnicodeError) as cause:
        raise UsageError(f"cannot listen on {host}:{port}: {getattr(cause, 'strerror', cause)}") from cause
    return server, f"{scheme}://{f'[{host}]' if ':' in host else host}:{server.sockets[0].getsockname()[1]}"
