"""Builds the package of client/python with the programs inside, as a build backend (PEP 517)."""

import contextlib
import os
import platform
import subprocess
import tempfile
import tomllib
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parents[2]
CLIENT = ROOT / "client" / "python"
# That of the sysroot in deploy/packages/conda/libraries.txt.
PORTABLE_PLATFORM = "manylinux_2_28"


class UnsupportedOperation(Exception):
    """PEP 517 gives it this name."""


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    settings = tomllib.loads((CLIENT / "pyproject.toml").read_text())
    return [*settings["build-system"]["requires"], "pyelftools>=0.29"]


def build_wheel(
    wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None
) -> str:
    # These two need the requirements above.
    import bundle
    import hatchling.build

    wheel_directory = str(Path(wheel_directory).resolve())
    with tempfile.TemporaryDirectory() as folder:
        if subprocess.run([ROOT / "deploy/wheel/build-programs", folder], check=False).returncode:
            raise SystemExit("The programs of scnpg could not be built. The cause stands above.")
        portable = bundle.add_libraries(Path(folder), ROOT / "build" / "conda")
        system = PORTABLE_PLATFORM if portable else "linux"
        # client/python/hatch_build.py reads both.
        os.environ["SCNPG_WHEEL_PROGRAMS"] = folder
        os.environ["SCNPG_WHEEL_PLATFORM"] = f"{system}_{platform.machine()}"
        with contextlib.chdir(CLIENT):
            return str(hatchling.build.build_wheel(wheel_directory, config_settings))


def build_sdist(sdist_directory: str, config_settings: Any = None) -> NoReturn:
    raise UnsupportedOperation("scnpg is built from its repository; ask for a wheel")
