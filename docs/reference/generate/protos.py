"""The messages, enums and services of the API, with the comments that protoc finds."""

import re
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from google.protobuf import descriptor_pb2 as pb

from scnpg.v1 import description_pb2

PACKAGE = "scnpg.v1"


@dataclass
class Node:
    """One definition, such as a file, a message, a field or a call."""

    #: Without the package, as in Penalty.Mcp.gamma.
    name: str
    #: Its part of the FileDescriptorProto.
    proto: Any
    comment: str
    #: The comments before it that stand apart, and so speak of what follows as a whole.
    remarks: list[str]
    line: int
    #: In the order of the source.
    children: list["Node"] = field(default_factory=list)

    def members(self, kind: type) -> list["Node"]:
        return [child for child in self.children if isinstance(child.proto, kind)]


class Protos:
    def __init__(self, folder: Path) -> None:
        self._nodes: dict[str, Node] = {}
        self.files = [self._add_file(file) for file in compile_protos(folder)]
        self._nodes |= {file.name: file for file in self.files}

    def __getitem__(self, name: str) -> Node:
        return self._nodes[name]

    def type_of(self, member: Node) -> Node | None:
        """The message or enum of a field, if it is one of the API's."""
        return self._nodes.get(short_name(member.proto.type_name))

    def follow(self, path: str) -> Node:
        """The field at the end of a path such as JobSpec.problem.lambda."""
        root, first, *rest = path.split(".")
        member = self[f"{root}.{first}"]
        for step in rest:
            member = self[f"{short_name(member.proto.type_name)}.{step}"]
        return member

    def _add_file(self, file: pb.FileDescriptorProto) -> Node:
        places = {tuple(place.path): place for place in file.source_code_info.location}
        top = places[(file.SYNTAX_FIELD_NUMBER,)].leading_detached_comments
        children = self._add_children(file, "", (), places)
        return Node(file.name, file, unindent("\n".join(top)), [], 0, children)

    def _add_children(
        self, parent: Any, prefix: str, path: tuple[int, ...], places: dict[tuple[int, ...], Any]
    ) -> list[Node]:
        nodes = []
        for member, protos in parent.ListFields():
            if member.name not in CHILD_LISTS:
                continue
            for index, proto in enumerate(protos):
                own_path = (*path, member.number, index)
                # The entry of a map and the oneof of an optional field are not in the source.
                if (place := places.get(own_path)) is None:
                    continue
                name = prefix + proto.name
                node = Node(
                    name,
                    proto,
                    comment=unindent(place.leading_comments),
                    remarks=[unindent(text) for text in place.leading_detached_comments],
                    line=place.span[0],
                    children=self._add_children(proto, f"{name}.", own_path, places),
                )
                self._nodes[name] = node
                nodes.append(node)
        return sorted(nodes, key=lambda node: node.line)


CHILD_LISTS = {"message_type", "nested_type", "field", "oneof_decl", "enum_type", "value"}
CHILD_LISTS |= {"service", "method"}


def compile_protos(folder: Path) -> Iterable[pb.FileDescriptorProto]:
    api = folder / PACKAGE.replace(".", "/")
    names = sorted(str(file.relative_to(folder)) for file in api.glob("*.proto"))
    with tempfile.NamedTemporaryFile() as output:
        flags = ["--include_source_info", f"--descriptor_set_out={output.name}"]
        subprocess.run(["protoc", *flags, *names], cwd=folder, check=True)
        files = pb.FileDescriptorSet.FromString(Path(output.name).read_bytes()).file
    return sorted(files, key=lambda file: file.name)


def annotation(member: Node) -> description_pb2.OptionDescription:
    """A field's `(describe)`, which is empty if it has none."""
    found: description_pb2.OptionDescription = member.proto.options.Extensions[
        description_pb2.describe
    ]
    return found


def short_name(type_name: str) -> str:
    return type_name.removeprefix(f".{PACKAGE}.").removeprefix(".")


def unindent(comment: str) -> str:
    """Removes the space that follows each `//`."""
    return re.sub(r"(?m)^ ", "", comment).strip("\n")
