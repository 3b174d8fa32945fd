"""Makes programs that were built against conda-forge's libraries independent of them."""

import re
import shutil
import struct
import subprocess
from collections.abc import Iterator
from pathlib import Path

from elftools.elf.elffile import ELFFile
from elftools.elf.hash import ELFHashTable

# The programs bring their own C++ runtime. auditwheel would read a need for its symbol versions as
# a need for so new a runtime on the host. So the versions get private names of the same length.
PRIVATE_VERSIONS = {b"GLIBCXX_": b"SCNPGXX_", b"CXXABI_": b"SCNABI_", b"GCC_": b"SCN_"}


def add_libraries(folder: Path, environments: Path) -> bool:
    """Copies what `folder`/bin needs of `environments` to `folder`/lib, and says if it did."""
    programs = sorted((folder / "bin").iterdir())
    needed = {name: file for program in programs for name, file in _libraries_of(program)}
    own = {name: file for name, file in needed.items() if file.is_relative_to(environments)}
    if not own:
        return False
    (folder / "lib").mkdir()
    libraries = [Path(shutil.copy(file, folder / "lib" / name)) for name, file in own.items()]
    tools = environments / "libraries" / "bin"
    subprocess.run([tools / "strip", "--strip-unneeded", *libraries], check=True)
    for program in programs:
        # Unlike a RUNPATH, this comes before LD_LIBRARY_PATH, which a cluster's modules set.
        search = ["--force-rpath", "--set-rpath", "$ORIGIN/../lib"]
        subprocess.run([tools / "patchelf", *search, program], check=True)
    for file in (*programs, *libraries):
        _forget_folder(file, environments)
        _rename_versions(file)
    return True


def _libraries_of(program: Path) -> Iterator[tuple[str, Path]]:
    listing = subprocess.check_output(["ldd", program], text=True)
    for name, file in re.findall(r"^\s*(\S+) => (/.*) \(0x", listing, re.MULTILINE):
        yield name, Path(file).resolve()


def _forget_folder(file: Path, folder: Path) -> None:
    """OpenSSL would read its settings from there, where on another machine anybody may write."""
    path = bytes(folder)
    file.write_bytes(file.read_bytes().replace(path, b"/dev/null".ljust(len(path), b"/")))


def _rename_versions(file: Path) -> None:
    with file.open("r+b") as stream:
        for name, name_place, hash_place in list(_versions_in(ELFFile(stream))):
            for public, private in PRIVATE_VERSIONS.items():
                if name.startswith(public):
                    renamed = private + name.removeprefix(public)
                    stream.seek(name_place)
                    stream.write(renamed)
                    stream.seek(hash_place)
                    stream.write(struct.pack("=I", ELFHashTable.elf_hash(renamed)))


def _versions_in(elf: ELFFile) -> Iterator[tuple[bytes, int, int]]:
    """Each version that a file needs or defines, and the places of its name and of its hash."""
    strings = elf.get_section_by_name(".dynstr")["sh_offset"]
    for section in elf.iter_sections("SHT_GNU_verneed"):
        place = section["sh_offset"]
        for library, versions in section.iter_versions():
            entry = place + library["vn_aux"]
            for version in versions:
                # An Elf_Vernaux begins with the hash.
                yield version.name.encode(), strings + version["vna_name"], entry
                entry += version["vna_next"]
            place += library["vn_next"]
    for section in elf.iter_sections("SHT_GNU_verdef"):
        place = section["sh_offset"]
        for definition, names in section.iter_versions():
            own = next(names)
            # In an Elf_Verdef the hash follows four fields of two bytes.
            yield own.name.encode(), strings + own["vda_name"], place + 8
            place += definition["vd_next"]
