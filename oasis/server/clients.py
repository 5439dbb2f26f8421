"""The limits that every client is held to, whatever its protocol."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeVar

from oasis.errors import AudioError, UsageError

MOST_MESSAGE_BYTES = 1 << 23
CLOSING_SECONDS = 1.0  # that a client has to take its last message
STOPPING_SECONDS = 5.0  # that an open utterance has to end by itself, once the server is stopping
_MESSAGES_PER_SECOND = 1000  # of the longest utterance
_IN_A_ROW = 8  # messages

_T = TypeVar("_T")


class Busy(UsageError):
    """There is no place for the client."""


class TooSlow(UsageError):
    """The client's time is up."""


class Stopping(Busy):
    def __init__(self) -> None:
        super().__init__("the server is stopping")


@dataclass(frozen=True)
class Limits:
    clients: int
    utterance: float  # seconds of audio
    timeout: float  # seconds that a client may take to complete an utterance, or to send more of a stream

    def check_length(self, seconds: float) -> None:
        if seconds > self.utterance:
            raise AudioError(f"an utterance may last {self.utterance:g} s at most")


class Client:
    """It has an allowance of time and of messages, which progress renews. Only waiting for it counts against that."""

    def __init__(self, protocol: str, limits: Limits, threads: Executor) -> None:
        self.protocol, self.limits, self._threads = protocol, limits, threads
        self.awaited = "audio"
        self.may_pause = False  # it outlasts its time, for as long as nobody else needs the place
        self.paused_since = math.inf  # when that time was up, by the loop's clock
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.Timeout | None = None
        self._reason_to_end: UsageError | None = None
        self._ends_at = math.inf
        self._most_messages = round(_MESSAGES_PER_SECOND * limits.utterance)
        self._received = count(1)
        self.renew()

    def renew(self) -> None:
        self._seconds_left, self._messages_left = self.limits.timeout, self._most_messages

    def end_within(self, seconds: float, reason: UsageError) -> None:
        """Sooner if it falls silent."""
        self._reason_to_end, self._ends_at = reason, self._loop.time() + seconds
        if self._timer is not None and not self._timer.expired():
            self._timer.reschedule(self._loop.time() + min(seconds, CLOSING_SECONDS))

    def between_utterances(self) -> None:
        """The place at which a client that must end loses nothing."""
        if self._reason_to_end is not None:
            raise self._reason_to_end

    async def receive(self, read: Callable[[], Awaitable[_T]]) -> _T:
        if next(self._received) % _IN_A_ROW == 0:  # a buffered read never yields, so a flood would starve the others
            await asyncio.sleep(0)
        if self._loop.time() >= self._ends_at:
            self.between_utterances()
        self._messages_left -= 1
        if self._messages_left < 0:
            raise UsageError(f"no {self.awaited} came within {self._most_messages} messages")
        if not self.may_pause:
            return await self._wait(read(), self._seconds_left, f"no {self.awaited} came")
        self.paused_since = self._loop.time() + self._seconds_left
        try:
            return await self._wait(read(), None, "")
        finally:
            self.paused_since = math.inf
            if self._seconds_left <= 0:
                self.renew()

    async def send(self, sending: Awaitable[None]) -> None:
        await self._wait(sending, self._seconds_left, "the replies were not read")

    async def work(self, function: Callable[..., _T], *arguments: Any) -> _T:
        """On a thread, in its turn."""
        return await self._loop.run_in_executor(self._threads, function, *arguments)

    async def _wait(self, awaitable: Awaitable[_T], seconds: float | None, fault: str) -> _T:
        began = self._loop.time()
        try:
            async with asyncio.timeout(CLOSING_SECONDS if self._reason_to_end else seconds) as self._timer:
                return await awaitable
        except TimeoutError:
            raise self._reason_to_end or TooSlow(f"{fault} within {self.limits.timeout:g} s") from None
        finally:
            self._timer = None
            self._seconds_left -= self._loop.time() - began
