"""The real Dockerfile and the real package, each on a clean Debian."""

import contextlib
import hashlib
import subprocess
from http.client import HTTPConnection

import pytest
from podman import BASE, LIMITS, image_bytes, make_base, podman
from pytest import approx

from harness import BIN, PATIENCE, ROOT, Cli, make_certificate, start_endless, wait_until

IMAGE = "localhost/scnpg-test"
TOKENS = {name: f"the-token-of-the-user-{name}" for name in ("root", "ann", "bob")}


@pytest.fixture(scope="module")
def base():
    make_base()
    return BASE


@pytest.fixture(scope="module")
def image(base):
    options = f"--format docker --pull=never --network host --build-arg BASE={base} -t {IMAGE}"
    podman("build", *options.split(), *LIMITS, "-f", ROOT / "deploy/Dockerfile", ROOT)
    return IMAGE


@pytest.fixture
def volume():
    name = podman("volume", "create")
    yield name
    podman("volume", "rm", "--force", name)


class Container:
    """The image as docs/deployment.md runs it, on ports that the system picks."""

    def __init__(self, name):
        self.name = name
        self.address, self.http = (podman("port", name, port) for port in ("7420", "7421"))
        wait_until(lambda: "http on" in self.log)

    @property
    def log(self):
        return podman("logs", self.name)

    def execute(self, *words):
        return podman("exec", self.name, *words)

    def client(self, folder):
        token = self.execute("cat", "/var/lib/scnpg/token")
        return Cli(folder, SCNPG_SERVER=self.address, SCNPG_TOKEN=token)

    def client_of(self, user, folder):
        return Cli(folder, SCNPG_SERVER=self.address, SCNPG_TOKEN=TOKENS[user])

    def get(self, path, user=None):
        headers = {"Authorization": f"Bearer {TOKENS[user]}"} if user else {}
        with contextlib.closing(HTTPConnection(self.http, timeout=PATIENCE)) as connection:
            connection.request("GET", path, headers=headers)
            response = connection.getresponse()
            return response.status, response.read().decode()


@pytest.fixture
def start(image, volume):
    names = []

    def run(*options, flags=(), data=volume):
        safe = "--read-only --read-only-tmpfs=false --cap-drop ALL --security-opt no-new-privileges"
        places = f"-p 127.0.0.1::7420 -p 127.0.0.1::7421 -v {data}:/var/lib/scnpg"
        words = [*safe.split(), *places.split(), *LIMITS, *options, image, *flags]
        names.append(podman("run", "--detach", *words).split()[-1])
        return Container(names[-1])

    yield run
    podman("rm", "--force", *names)


def test_the_image_adds_at_most_100_mb_to_its_base(image, capsys):
    size, added = image_bytes(image), image_bytes(image) - image_bytes(BASE)
    with capsys.disabled():
        print(f"\nThe image has {size / 1e6:.0f} MB, {added / 1e6:.0f} MB more than its base.")
    assert added <= 100e6


def test_with_no_settings_it_is_safe_and_usable(start, folder):
    container = start()
    cli = container.client(folder)
    assert cli.json("solve t.svm --lambda 0.1")["intercept"] == approx(0.75)
    Cli(folder, SCNPG_SERVER=container.address).run("solve t.svm", status=3)
    assert container.get("/api/v1/jobs")[0] == 401
    status, page = container.get("/")
    assert (status, "<title>scnpg" in page) == (200, True)
    assert "cat /var/lib/scnpg/token" in container.log
    assert cli.environment["SCNPG_TOKEN"] not in container.log
    assert container.execute("id", "-u") == "10001"
    podman("healthcheck", "run", container.name)

    # The client in the image, with that server and with a private one.
    solve = ("scnpg", "solve", "synthetic:gauss")
    settings = ("SCNPG_SERVER=127.0.0.1:7420", f"SCNPG_TOKEN={cli.environment['SCNPG_TOKEN']}")
    assert "Converged" in container.execute("env", *settings, *solve)
    assert "Converged" in podman("run", "--rm", *LIMITS, IMAGE, *solve)


def test_jobs_and_the_token_outlive_the_container(start, folder):
    first = start()
    cli = first.client(folder)
    done = cli.json("solve t.svm --lambda 0.1")
    running = start_endless(cli)
    podman("stop", first.name)
    assert podman("inspect", "--format", "{{.State.ExitCode}}", first.name) == "0"

    cli.environment["SCNPG_SERVER"] = start().address
    assert cli.json(f"result {done['job']}") == done
    wait_until(lambda: cli.job(running)["attempt"] == 2)


def test_a_backup_by_a_second_container_restores(start, image, volume, folder):
    cli = start().client(folder)
    done, running = cli.json("solve t.svm --lambda 0.1"), start_endless(cli)
    subprocess.run(["install", "-d", "-o", "10001", "backup"], check=True)
    mounts = ["-v", f"{volume}:/var/lib/scnpg", "-v", f"{folder}/backup:/backup"]
    podman("run", "--rm", *LIMITS, *mounts, image, "--backup", "/backup/monday")

    cli = start(data=folder / "backup/monday").client(folder)
    assert cli.json(f"result {done['job']}") == done
    wait_until(lambda: cli.job(running)["attempt"] == 2)


def test_it_sizes_itself_by_its_limits(start, folder):
    status = start("--cpus", "1", "--memory", "1g").client(folder).json("status")
    assert status["workers"]["limit"] == 1
    assert status["memory_bytes"]["limit"] < 2**30


def test_it_takes_a_token_and_tls_from_outside(start, folder):
    make_certificate("ca")
    make_certificate("server", "ca")
    mounts = []
    for name in ("server.pem", "server.key"):
        (folder / name).chmod(0o644)
        mounts += ["-v", f"{folder / name}:/mnt/{name}:ro"]
    tls = ["--tls-cert", "/mnt/server.pem", "--tls-key", "/mnt/server.key"]
    container = start("-e", f"SCNPG_TOKEN={'x' * 32}", *mounts, flags=tls)
    cli = Cli(folder, SCNPG_SERVER=container.address, SCNPG_TOKEN="x" * 32, SCNPG_CA="ca.pem")
    assert cli.json("jobs") == []
    assert "token" not in container.execute("ls", "/var/lib/scnpg")
    podman("healthcheck", "run", container.name)


def write_users(folder, *names):
    """Replaces the file as an editor does, and returns the options that mount its folder. The user
    root is an administrator."""
    settings = folder / "settings"
    settings.mkdir(exist_ok=True)
    settings.chmod(0o755)
    draft = settings / "users.new"
    with draft.open("w") as file:
        for name in names:
            digest = hashlib.sha256(TOKENS[name].encode()).hexdigest()
            print(name, f"sha256:{digest}", "admin" if name == "root" else "", file=file)
    draft.chmod(0o644)
    draft.replace(settings / "users")
    return "-v", f"{settings}:/etc/scnpg:ro"


def test_users_are_kept_apart_and_removed_without_a_restart(start, folder):
    mount = write_users(folder, "root", "ann", "bob")
    container = start(*mount, "-e", "SCNPG_USERS=/etc/scnpg/users")
    root, ann, bob = (container.client_of(name, folder) for name in ("root", "ann", "bob"))
    assert "token" not in container.execute("ls", "/var/lib/scnpg")
    podman("healthcheck", "run", container.name)

    done = ann.json("solve t.svm --lambda 0.1")
    job = done["job"]
    assert (bob.json("jobs"), bob.json("datasets")) == ([], [])
    assert "there is no job" in bob.refusal(f"result {job}")
    assert "no job or dataset" in bob.refusal(f"delete {job}")
    assert ann.json(f"result {job}") == done
    assert [each["id"] for each in root.json("jobs")] == [job]
    assert [container.get("/metrics", user)[0] for user in (None, "ann", "root")] == [401, 403, 200]

    write_users(folder, "root", "ann")
    bob.run("jobs", status=3)
    assert ann.json(f"result {job}") == done


def test_a_volume_from_before_users_opens_whole_for_an_administrator(start, folder):
    first = start()
    earlier = first.client(folder)
    dataset = earlier.id("upload t.svm")
    done, running = earlier.json(f"solve {dataset} --lambda 0.1"), start_endless(earlier)
    stored = {kind: {each["id"] for each in earlier.json(kind)} for kind in ("jobs", "datasets")}
    podman("stop", first.name)

    container = start(*write_users(folder, "root", "ann"), flags=["--users", "/etc/scnpg/users"])
    root, ann = (container.client_of(name, folder) for name in ("root", "ann"))
    for kind, ids in stored.items():
        assert {each["id"] for each in root.json(kind)} == ids
        assert ann.json(kind) == []
    assert root.json(f"result {done['job']}") == done
    wait_until(lambda: root.job(running)["attempt"] == 2)
    root.run(f"cancel {running}")
    assert root.json(f"solve {dataset} --lambda 0.1")["intercept"] == approx(0.75)

    # The token that the first start made is still in the volume, but opens nothing.
    container.client(folder).run("jobs", status=3)


def test_the_package_installs_and_solves_on_a_clean_debian(base, folder):
    subprocess.run(["cpack", "-G", "DEB", "-B", folder / "out"], cwd=BIN.parent, check=True)
    script = """set -e
        apt-get update
        apt-get install --yes --no-install-recommends /mnt/out/scnpg_*.deb systemd
        systemd-analyze verify scnpg.service
        cd /usr
        ls include/scnpg/v1/service.proto share/bash-completion/completions/scnpg
        scnpg solve /mnt/t.svm --lambda 0.1
    """
    options = ["--rm", "--network", "host", *LIMITS, "-v", f"{folder}:/mnt:ro"]
    output = podman("run", *options, base, "sh", "-c", script)
    assert "scnpg.service:" not in output
    assert "Intercept 0.75" in " ".join(output.split())
