"""The files that are checked but not run, and the solver as part of another project."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from harness import ROOT

DEPLOY = ROOT / "deploy"


def check(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_hadolint_passes():
    assert check("hadolint", DEPLOY / "Dockerfile") == ""


def test_the_compose_file_fits_its_schema_and_its_mounts_exist():
    file = DEPLOY / "compose/compose.yaml"
    check("check-jsonschema", "--builtin-schema", "vendor.compose-spec", file)
    for service in yaml.safe_load(file.read_text())["services"].values():
        for source in (mount.split(":")[0] for mount in service["volumes"]):
            assert not source.startswith(".") or (file.parent / source).exists()


def test_the_manifests_fit_the_kubernetes_schemas():
    names = yaml.safe_load((DEPLOY / "kubernetes/kustomization.yaml").read_text())["resources"]
    check("kubernetes-validate", "--strict", *(DEPLOY / "kubernetes" / name for name in names))


@pytest.mark.skipif(not shutil.which("kubectl"), reason="kubectl is not on PATH")
def test_kustomize_joins_the_manifests_to_their_secret(folder):
    shutil.copytree(DEPLOY / "kubernetes", "manifests")
    Path("manifests/token").write_text("x" * 32)
    Path("all.yaml").write_text(check("kubectl", "kustomize", "manifests"))
    check("kubernetes-validate", "--strict", "all.yaml")
    kinds = {each["kind"]: each for each in yaml.safe_load_all(Path("all.yaml").read_text())}
    (volume,) = kinds["StatefulSet"]["spec"]["template"]["spec"]["volumes"]
    assert volume["secret"]["secretName"] == kinds["Secret"]["metadata"]["name"]


def test_the_unit_is_hardened():
    unit = DEPLOY / "package/scnpg.service"
    assert "OK" in check("systemd-analyze", "security", "--offline=yes", "--threshold=20", unit)


def test_fetchcontent_builds_the_solver_without_grpc(folder):
    manual = (ROOT / "docs/libraries.md").read_text()
    blocks = re.findall(r"```\w+\n(.*?)```", manual, re.DOTALL)
    commit = check("git", "-C", ROOT, "rev-parse", "HEAD").strip()
    fetch = blocks[-1].replace("/path/to/scnpg GIT_TAG main", f"{ROOT} GIT_TAG {commit}")
    project = re.sub(r"find_package.*\n", fetch, blocks[0])
    Path("CMakeLists.txt").write_text(re.sub(r".*remote.*\n", "", project))
    Path("fit.cc").write_text(blocks[1])
    absent = (f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("gRPC", "Protobuf", "GTest"))
    check("cmake", "-G", "Ninja", "-B", "build", *absent)
    check("cmake", "--build", "build")
    assert check(folder / "build/fit") == "0.75\n"
