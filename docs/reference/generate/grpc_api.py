"""The page about the services and messages."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from google.protobuf import descriptor_pb2 as pb

from .markdown import code, document, escape, item, join, link, prose, sentence
from .protos import PACKAGE, Node, Protos, annotation, short_name

Field = pb.FieldDescriptorProto


def page(protos: Protos) -> str:
    # The file with the services comes first, since it introduces the others.
    files = sorted(protos.files, key=lambda file: not file.proto.service)
    names = [PurePosixPath(file.name).name for file in files]
    blocks = [
        f"[The gRPC API](../api.md) explains how the calls fit together. The package is "
        f"{code(PACKAGE)}, and its files are {', '.join(link(name, name) for name in names)}."
    ]
    for name, file in zip(names, files, strict=True):
        blocks += [f"## {name}", prose(file.comment)]
        for definition in file.children:
            blocks += sections(definition)
    return document("gRPC services and messages", "the comments in `proto/scnpg/v1`", blocks)


def sections(node: Node) -> Iterator[str]:
    """A service, a message or an enum, and then those that are nested in it."""
    yield f"### {node.name}"
    yield prose(node.comment)
    if isinstance(node.proto, pb.ServiceDescriptorProto):
        yield "\n".join(call_item(call) for call in node.children)
    elif isinstance(node.proto, pb.EnumDescriptorProto):
        yield "\n".join(item(numbered(value), prose(value.comment)) for value in node.children)
    else:
        yield "\n".join(field_items(node)) or ("" if node.comment else "It has no fields.")
        for child in node.children:
            if isinstance(child.proto, pb.DescriptorProto | pb.EnumDescriptorProto):
                yield from sections(child)


def call_item(call: Node) -> str:
    request = "a stream of " * call.proto.client_streaming + type_link(call.proto.input_type)
    response = "a stream of " * call.proto.server_streaming + type_link(call.proto.output_type)
    head = f"{code(call.proto.name)} takes {request} and returns {response}."
    return item(f"{head} {prose(call.comment)}".strip())


def field_items(message: Node) -> Iterator[str]:
    """The fields in the order of the source, with those of a oneof nested under it."""
    for member in message.children:
        if isinstance(member.proto, pb.OneofDescriptorProto):
            index = list(message.proto.oneof_decl).index(member.proto)
            fields = [each for each in message.members(Field) if oneof_of(each) == index]
            head = f"At most one of these, as {code(member.proto.name)}. {prose(member.comment)}"
            yield item("\n".join([head.strip(), *(field_item(f, message) for f in fields)]))
        elif isinstance(member.proto, Field) and oneof_of(member) is None:
            yield from (f"\n{prose(remark)}\n" for remark in member.remarks)
            yield field_item(member, message)


def oneof_of(member: Node) -> int | None:
    inside = member.proto.HasField("oneof_index") and not member.proto.proto3_optional
    return int(member.proto.oneof_index) if inside else None


def field_item(member: Node, message: Node) -> str:
    head = f"{numbered(member)}, {type_text(member.proto, message.proto)}"
    option = annotation(member)
    if not option.name:
        return item(head, join([prose(member.comment), sentence(escape(option.help))]))
    # The page about the options shows the comment.
    more = link(code(option.name), option.name, "options.md")
    return item(head, f"{sentence(escape(option.help))} This is the option {more}.")


def numbered(member: Node) -> str:
    return f"{code(member.proto.name)} = {member.proto.number}"


def type_text(member: Field, message: pb.DescriptorProto) -> str:
    for nested in message.nested_type:
        if nested.options.map_entry and member.type_name.endswith(f".{nested.name}"):
            key, value = (type_text(part, nested) for part in nested.field)
            return f"map from {key} to {value}"
    scalar = Field.Type.Name(member.type).removeprefix("TYPE_").lower()
    text = type_link(member.type_name) if member.type_name else scalar
    if member.label == Field.LABEL_REPEATED:
        return f"repeated {text}"
    return f"optional {text}" if member.proto3_optional else text


def type_link(type_name: str) -> str:
    name = short_name(type_name)
    return link(name, name) if type_name.startswith(f".{PACKAGE}.") else name
