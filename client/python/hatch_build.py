"""Completes the package whenever it is built.

It generates the messages of the API, as the package scnpg.v1, and adds the programs if the build
from the project's root has made them.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

API = "scnpg/v1"
PROGRAMS = os.environ.get("SCNPG_WHEEL_PROGRAMS")


def generate(protos: Path, package_root: Path) -> None:
    outputs = [f"--{kind}_out={package_root}" for kind in ("python", "pyi")]
    files = sorted((protos / API).glob("*.proto"))
    compiler = [sys.executable, "-m", "grpc_tools.protoc", f"-I{protos}"]
    subprocess.run([*compiler, *outputs, *files], check=True)
    (package_root / API / "__init__.py").touch()


class ScriptHook(MetadataHookInterface):  # type: ignore[misc]
    def update(self, metadata: dict[str, Any]) -> None:
        names = sorted(file.name for file in Path(PROGRAMS, "bin").iterdir()) if PROGRAMS else []
        metadata["scripts"] = {name: f"_scnpg_launcher:{name.replace('-', '_')}" for name in names}


class Hook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        # An sdist carries its own copy.
        protos = root / "proto" if (root / "proto").is_dir() else root.parents[1] / "proto"
        if self.target_name == "sdist":
            build_data["force_include"][str(protos / API)] = f"proto/{API}"
            return
        generate(protos, root / "src")
        build_data["artifacts"].append(f"/src/{API}/")
        # Generated code refuses a protobuf that is older than its compiler.
        stub = (root / "src" / API / "service_pb2.py").read_text()
        (compiler,) = re.findall(r"Protobuf Python Version: ([\d.]+)", stub)
        build_data["dependencies"].append(f"protobuf>={compiler}")
        if PROGRAMS:
            build_data["force_include"][PROGRAMS] = "scnpg/_programs"
            build_data["force_include"][str(root / "launcher.py")] = "_scnpg_launcher.py"
            build_data["pure_python"] = False
            build_data["tag"] = f"py3-none-{os.environ['SCNPG_WHEEL_PLATFORM']}"
