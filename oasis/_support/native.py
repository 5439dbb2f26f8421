"""Compile a function with Numba once, and run its machine code from a cache ever after.

Numba's own cache needs Numba imported and warmed up, which takes longer than recognising a command. So a kernel is
compiled as a C function, stored as an object file and loaded by llvmlite alone. The price: a kernel takes only
contiguous arrays and numbers, returns an int, allocates nothing and raises nothing.
"""

import ctypes
import functools
import hashlib
import inspect
import logging
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from oasis._support.files import replacing
from oasis.errors import UsageError

_log = logging.getLogger(__name__)
_Function = TypeVar("_Function", bound=Callable[..., Any])
_Kind = tuple[np.dtype, int]  # an argument's element type and its number of axes; 0 for a number

_ENTRY = "oasis_kernel"
_INT, _FLOAT = np.dtype(np.int64), np.dtype(np.float64)
_unregistered: list[Callable[..., Any]] = []
_helper_files: dict[str, set[str]] = {}
_lock = threading.Lock()


def helper(function: _Function) -> _Function:
    """Let the kernels of the same package call this function."""
    _unregistered.append(function)
    _helper_files.setdefault(_package(function), set()).add(inspect.getfile(function))
    return function


def kernel(function: _Function) -> _Function:
    """Run `function` as machine code, without the interpreter's lock."""
    loaded: dict[tuple[_Kind, ...], Callable[..., int]] = {}

    @functools.wraps(function)
    def call(*arguments: Any) -> int:
        kinds, flat = [], []
        for argument in arguments:
            if isinstance(argument, np.ndarray):
                if not argument.flags.c_contiguous:
                    raise ValueError(f"{function.__name__} needs contiguous arrays")
                kinds.append((argument.dtype, argument.ndim))
                flat += [argument.ctypes.data, *argument.shape]
            else:
                kinds.append((_FLOAT if isinstance(argument, float) else _INT, 0))
                flat.append(argument)
        signature = tuple(kinds)
        if signature not in loaded:
            with _lock:
                if signature not in loaded:
                    loaded[signature] = _load(function, signature)
        return loaded[signature](*flat)

    return cast(_Function, call)


def cache_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("OASIS_CACHE") or platformdirs.user_cache_dir("oasis", appauthor=False))


def _package(function: Callable[..., Any]) -> str:
    return function.__module__.rpartition(".")[0]


def _load(function: Callable[..., Any], kinds: tuple[_Kind, ...]) -> Callable[..., int]:
    import llvmlite
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    reloc = "static" if target.name.startswith("x86") else "default"  # what the just-in-time linker expects
    machine = target.create_target_machine(cpu, features, opt=3, reloc=reloc, codemodel="jitdefault", jit=True)

    key = hashlib.sha256(repr((kinds, cpu, features, target.triple, llvmlite.__version__)).encode())
    for file in sorted({__file__, inspect.getfile(function), *_helper_files.get(_package(function), ())}):
        key.update(Path(file).read_bytes())
    path = cache_folder() / f"{function.__name__.strip('_')}-{key.hexdigest()[:24]}.o"

    code = _read_cached(path)
    if code is None:
        _announce_compiling()
        code = machine.emit_object(_compile(function, kinds, machine))
        _write_cached(path, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()

    types: list[Any] = []
    for dtype, axes in kinds:
        number = ctypes.c_double if dtype == _FLOAT else ctypes.c_int64
        types += [ctypes.c_void_p, *[ctypes.c_int64] * axes] if axes else [number]
    native: Any = ctypes.CFUNCTYPE(ctypes.c_int64, *types)(engine.get_function_address(_ENTRY))
    native.engine = engine  # the code lives as long as its engine
    return native


@functools.cache
def _announce_compiling() -> None:
    _log.info("Compiling for this processor. Only the first run does this.")


def _read_cached(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, code = stored[:32], stored[32:]
    return code if hashlib.sha256(code).digest() == digest else None


def _write_cached(path: Path, code: bytes) -> None:
    try:
        with replacing(path) as scratch:
            scratch.write_bytes(hashlib.sha256(code).digest() + code)
    except UsageError:
        _log.warning("%s: cannot write, so each run compiles again; set OASIS_CACHE to another folder", path.parent)


def _compile(function: Callable[..., Any], kinds: tuple[_Kind, ...], machine: Any) -> Any:
    """Wrap the kernel in a C function that takes each array as a pointer and a shape. Returns its LLVM module."""
    import llvmlite.binding as llvm
    import numba

    options = {"error_model": "numpy", "_nrt": False}
    while _unregistered:
        numba.extending.register_jitable(forceinline=True, **options)(_unregistered.pop())
    parameters, arguments, types = [], [], []
    for index, (dtype, axes) in enumerate(kinds):
        name, shape = f"argument{index}", [f"size{index}_{axis}" for axis in range(axes)]
        element = numba.from_dtype(dtype)
        parameters += [name, *shape]
        arguments.append(f"carray({name}, ({', '.join(shape)},))" if axes else name)
        types += [numba.types.CPointer(element), *[numba.int64] * axes] if axes else [element]
    scope = {"carray": numba.carray, "body": numba.njit(function, forceinline=True, **options), "__name__": __name__}
    exec(f"def entry({', '.join(parameters)}): return body({', '.join(arguments)})", scope)
    compiled = numba.cfunc(numba.int64(*types), error_model="numpy")(scope["entry"])

    module = llvm.parse_assembly(compiled.inspect_llvm())
    module.get_function(compiled.native_name).name = _ENTRY
    # With one way in, the optimiser can prove that no path raises, and drops the calls into Numba's run-time library.
    for defined in module.functions:
        if not defined.is_declaration and defined.name != _ENTRY:
            defined.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    missing = [f.name for f in module.functions if f.is_declaration and f.name.startswith(("numba", "NRT", "Py"))]
    if missing:
        raise RuntimeError(f"{function.__name__} allocates or raises, so it cannot run without Numba: {missing}")
    return module
