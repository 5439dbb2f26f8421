"""What a frozen program needs to recognise and align, and PyInstaller cannot see by itself."""

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules

from oasis._support.files import bundled

_LEFT_OUT = ("oasis.batch", "oasis.cli", "oasis.evaluation", "oasis.playground", "oasis.server", "oasis.training")


def _is_needed(module: str) -> bool:
    return not module.startswith(_LEFT_OUT) and not {"training", "recipe", "recipes", "pyinstaller"} & {
        *module.split(".")
    }


# Packages and a model's parts are imported by name, and the stubs say which names a package has.
hiddenimports = collect_submodules("oasis", _is_needed)
datas = [(str(bundled(folder)), f"oasis/{folder}") for folder in ("grammars", "models")]
datas += collect_data_files("oasis", includes=["**/*.pyi"]) + collect_data_files("unicode_rbnf")
module_collection_mode = {"oasis.whisper.graphs": "pyz+py"}  # its text is part of the key of the cached graphs
binaries = collect_dynamic_libs("opuslib_next")
