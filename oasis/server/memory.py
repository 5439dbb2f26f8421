"""Keeps a server's memory flat."""

import asyncio
import ctypes
import platform

_INTERVAL = 10.0  # seconds


async def keep_trimming() -> None:
    """glibc keeps what each thread took at its busiest, so the process would grow with every new peak."""
    if platform.libc_ver()[0] != "glibc":
        return
    trim = ctypes.CDLL(None).malloc_trim
    while True:
        await asyncio.sleep(_INTERVAL)
        await asyncio.to_thread(trim, 0)
