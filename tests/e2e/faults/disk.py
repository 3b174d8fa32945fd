"""A server on a disk that fails and loses power, by way of faulty_disk.cc."""

import shutil

from harness import BIN, RefusedToStart, Server

LIBRARY = BIN.parent / "tests" / "libfaulty_disk.so"
KILL = 0
PAGE = 4096
# SQLite builds the first anew after a crash, and the second has no content.
VOLATILE = ("catalogue.db-shm", "reserve")


class Machine:
    """A data folder, and the server that runs on it if one does."""

    def __init__(self, folder, flags="--max-crashes 1000 --checkpoint-interval 0.002s"):
        self.folder = folder
        self.data = folder / "data"
        self.shadow = folder / "shadow"
        self.flags = flags
        self.server = None

    def start(self, at=0, error=KILL):
        """Returns whether the server came up. The change numbered `at` goes wrong. All that the
        folder holds now counts as synced."""
        self._prepare_shadow()
        try:
            self.server = Server(
                self.folder,
                self.flags,
                LD_PRELOAD=LIBRARY,
                FAULTY_DISK_FOLDER=self.data,
                FAULTY_DISK_SHADOW=self.shadow,
                FAULTY_DISK_AT=at,
                FAULTY_DISK_ERROR=error,
            )
        except RefusedToStart as refusal:
            self.refusal = refusal
            self.server = None
        return self.server is not None

    @property
    def changes(self):
        """How many writes, syncs, renames and removals there have been since the start."""
        return len((self.shadow / "changes").read_text().splitlines())

    def kill(self):
        if self.server:
            self.server.kill()
        self.server = None

    def cut_power(self, rng):
        """Leaves what was synced, and a random part of the rest."""
        self.kill()
        luck = rng.choice([0, 0, 0.5, 0.9])
        survivors = {}
        for folder in self._folders():
            names = self._names(folder) if rng.random() < luck else self._synced_names(folder)
            for name, inode in names.items():
                if name not in VOLATILE:
                    survivors[folder / name] = self._content(inode, luck, rng)
        shutil.rmtree(self.data, ignore_errors=True)
        (self.data / "datasets").mkdir(parents=True)
        for path, content in survivors.items():
            path.write_bytes(content)

    def _folders(self):
        return [folder for folder in (self.data, self.data / "datasets") if folder.is_dir()]

    def _names(self, folder):
        names = {}
        for file in filter(lambda path: path.is_file(), sorted(folder.iterdir())):
            names[file.name] = str(file.stat().st_ino)
            if not (link := self.shadow / "latest" / names[file.name]).exists():
                link.hardlink_to(file)
        return names

    def _synced_names(self, folder):
        listed = self.shadow / "names" / folder.name
        return dict(map(str.split, listed.read_text().splitlines())) if listed.exists() else {}

    def _content(self, inode, luck, rng):
        synced, latest = (self.shadow / kind / inode for kind in ("synced", "latest"))
        content = bytearray(synced.read_bytes() if synced.exists() else b"")
        written = latest.read_bytes() if latest.exists() else content
        if rng.random() < luck:
            content = content[: len(written)].ljust(len(written), b"\0")
        size = min(len(content), len(written))
        for begin in range(0, size, PAGE):
            if rng.random() < luck:
                end = min(begin + PAGE, size)
                content[begin:end] = written[begin:end]
        return content

    def _prepare_shadow(self):
        shutil.rmtree(self.shadow, ignore_errors=True)
        for kind in ("latest", "synced", "names"):
            (self.shadow / kind).mkdir(parents=True)
        (self.shadow / "changes").touch()
        for folder in self._folders():
            names = self._names(folder)
            lines = (f"{name} {inode}\n" for name, inode in names.items())
            (self.shadow / "names" / folder.name).write_text("".join(lines))
            for name in names.keys() - VOLATILE:
                shutil.copyfile(folder / name, self.shadow / "synced" / names[name])
