"""Loads a kernel's machine code: from the cache, else from the bitcode that is bundled, else through Numba.

A file's name holds a digest of all that it depends on, so a stale one is never found. `make kernels` renews the
bundled ones, which spare the first run Numba's slow front end.
"""

import ctypes
import functools
import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from oasis._support.files import bundled, cache_folder, replacing
from oasis._support.kernel_compiler import DATA_WORD, ENTRY, FLOAT, SHAPE_WORD, Kernel, Kind, bitcode
from oasis.errors import UsageError

_log = logging.getLogger(__name__)


class Processor(NamedTuple):
    triple: str
    name: str
    features: str


@functools.cache
def processor() -> Processor:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return Processor(llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())


def load(kernel: Kernel, kinds: tuple[Kind, ...]) -> Callable[..., int]:
    import llvmlite
    import llvmlite.binding as llvm

    _check_array_layout()
    name, described = kernel.function.__name__.strip("_"), [(dtype.descr, axes) for dtype, axes in kinds]
    source = _digest(described, DATA_WORD, processor().triple, *map(_digest_of_file, kernel.files))
    entry = f"{name}_{_digest(source, processor(), llvmlite.__version__)}"  # all kernels share one engine's symbols
    if (code := _read(path := cache_folder() / f"{entry}.o")) is None:
        _announce_compiling()
        machine = _machine()
        module = _module(f"{name}-{source}.bc", kernel, kinds, machine)
        module.get_function(ENTRY).name = entry
        _write(path, code := machine.emit_object(module))
    if not _engine().get_function_address(entry):
        _engine().add_object_file(llvm.ObjectFileRef.from_data(code))
        _engine().finalize_object()
    if not (address := _engine().get_function_address(entry)):
        raise RuntimeError(f"{path} has no entry")
    types = [ctypes.py_object if kind[1] else ctypes.c_double if kind == FLOAT else ctypes.c_int64 for kind in kinds]
    return ctypes.CFUNCTYPE(ctypes.c_int64, *types)(address)


@functools.cache
def _engine() -> Any:
    """The code lives as long as it does."""
    import llvmlite.binding as llvm

    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())


def _module(name: str, kernel: Kernel, kinds: tuple[Kind, ...], machine: Any) -> Any:
    import llvmlite.binding as llvm

    if (code := _read(bundled("kernels") / name)) is not None:
        with suppress(RuntimeError):  # an older LLVM cannot read it
            return llvm.parse_bitcode(code)
    code = bitcode(kernel, kinds, machine)
    _write(cache_folder() / name, code)  # for `make kernels`
    return llvm.parse_bitcode(code)


def _machine() -> Any:
    import llvmlite.binding as llvm

    triple, name, features = processor()
    target = llvm.Target.from_triple(triple)
    reloc = "static" if target.name.startswith("x86") else "default"  # what the just-in-time linker expects
    return target.create_target_machine(name, features, opt=3, reloc=reloc, codemodel="jitdefault", jit=True)


@functools.cache
def _check_array_layout() -> None:
    array = np.empty((2, 3))
    words = ctypes.cast(id(array), ctypes.POINTER(ctypes.c_void_p))
    if words[DATA_WORD] != array.ctypes.data or (ctypes.c_ssize_t * 2).from_address(words[SHAPE_WORD])[:] != [2, 3]:
        raise RuntimeError("this NumPy lays its arrays out in a new way")


def _digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]


@functools.cache
def _digest_of_file(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


@functools.cache
def _announce_compiling() -> None:
    _log.info("Compiling for this processor. Only the first run does this.")


@functools.cache
def _announce_unwritable(folder: Path) -> None:
    _log.warning("%s: cannot write, so each run compiles again; set OASIS_CACHE to another folder", folder)


def _read(path: Path) -> bytes | None:
    """A file begins with the checksum of the rest."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, code = stored[:32], stored[32:]
    return code if hashlib.sha256(code).digest() == digest else None


def _write(path: Path, code: bytes) -> None:
    try:
        with replacing(path) as scratch:
            scratch.write_bytes(hashlib.sha256(code).digest() + code)
    except UsageError:
        _announce_unwritable(path.parent)
