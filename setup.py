"""Compiles the kernels, and puts the data into the package. pyproject.toml has the rest of the build."""

import os
import shutil
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import CCompilerError, PlatformError

SHARED = "oasis._support.cython_utilities"  # what every kernel needs of Cython, compiled once
DIRECTIVES = {
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "infer_types": True,
}

# Without fused multiply-adds, the search rounds alike on every processor.
GCC = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
GCC_ANY_ORDER = ["-fassociative-math", "-fno-signed-zeros"]

NO_COMPILER = """OASIS needs a C compiler and Python's headers to be built, and these failed: {}
Debian or Ubuntu: apt install gcc python3-dev. macOS: xcode-select --install. Windows: Microsoft's C++ Build Tools."""


class CopyData(build_py):
    """In a checkout, these folders lie beside the package."""

    def run(self):
        super().run()
        for folder in () if self.editable_mode else ("grammars", "models"):
            self.copy_tree(folder, str(Path(self.build_lib, "oasis", folder)))


class Compile(build_ext):
    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extension(self, extension):
        is_msvc = self.compiler.compiler_type == "msvc"
        flags = [] if is_msvc else [*GCC, *GCC_ANY_ORDER * extension.name.startswith("oasis.features")]
        if extension.name.endswith("avx2_kernels"):
            flags.append("/arch:AVX2" if is_msvc else "-mavx2")
        extension.extra_compile_args = flags
        try:
            super().build_extension(extension)
        except (CCompilerError, PlatformError, OSError) as error:
            raise SystemExit(NO_COMPILER.format(error)) from None


def extensions():
    sources = {".".join(path.with_suffix("").parts): path for path in sorted(Path("oasis").rglob("*kernels.py"))}
    if sysconfig.get_platform().endswith(
        ("x86_64", "amd64", "universal2")
    ):  # others have nothing to choose at run time
        Path("build").mkdir(exist_ok=True)
        sources["oasis.features.avx2_kernels"] = shutil.copy2(
            sources["oasis.features.kernels"], "build/avx2_kernels.py"
        )
    header = Path("oasis/features/vectors.h")
    for name, path in sources.items():
        yield Extension(name, [Path(path).as_posix()], include_dirs=[str(header.parent)], depends=[header.as_posix()])
    yield Extension(SHARED, ["oasis/_support/cython_utilities.c"])


modules = cythonize(
    list(extensions()),
    build_dir="build/c",
    compiler_directives=DIRECTIVES,
    shared_utility_qualified_name=SHARED,
    quiet=True,
)
setup(ext_modules=modules, cmdclass={"build_ext": Compile, "build_py": CopyData})
