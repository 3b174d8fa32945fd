"""The page about the options, as the server describes them, with the comments of their fields."""

import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import grpc
from google.protobuf import descriptor_pb2 as pb

from scnpg._wording import name_of
from scnpg.v1.description_pb2 import OptionDescription
from scnpg.v1.service_pb2 import DescribeOptionsResponse
from scnpg.v1.wording_pb2 import Setting

from .help_text import plain_environment
from .markdown import code, codes, document, escape, item, link, prose, sentence
from .protos import PACKAGE, Node, Protos

# An option belongs to the first section with whose path its field begins.
SECTIONS = {
    "DataFile.": "Reading a file",
    "JobSpec.problem.": "The problem",
    "JobSpec.options.parameters.": "Parameters of the paper's methods",
    "JobSpec.options.": "The solver",
    "JobSpec.path.": "Paths and their grids",
    "JobSpec.cross_validation.": "Cross-validation",
    "JobSpec.stability.": "Stability selection",
    "JobSpec.": "The job",
    "PredictRequest.": "Predicting",
}
# Long enough for a server under a sanitizer on a busy machine.
PATIENCE_SECONDS = 120


def page(programs: Path, protos: Protos) -> str:
    # Options that share a name stand together, in the section of the first.
    by_name: dict[str, list[OptionDescription]] = {}
    for option in describe_options(programs):
        by_name.setdefault(option.name, []).append(option)
    blocks = [
        "These are the options for reading data, fitting and predicting. Each entry gives its "
        "spelling in every client. [Commands](commands.md) says which command takes which flag."
    ]
    introductions = {
        # The top of this file has the notation of the formulas.
        SECTIONS["JobSpec.problem."]: protos["scnpg/v1/problem.proto"].comment,
        SECTIONS["JobSpec.options.parameters."]: protos["MethodParameters"].comment,
    }
    body = []
    for title in SECTIONS.values():
        names = [name for name, options in by_name.items() if section_of(options[0]) == title]
        links = ", ".join(link(code(name), name) for name in names)
        blocks.append(item(link(title, title), links))
        body += [f"## {title}", prose(introductions.get(title, ""))]
        for name in names:
            body += entry(by_name[name], protos)
    return document("Options", "the `(describe)` annotations in `proto/scnpg/v1`", blocks + body)


def describe_options(programs: Path) -> list[OptionDescription]:
    """Asks a private server, which ends when its standard input is closed."""
    # The path of a socket must be short, which TMPDIR may not be.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        address = f"unix:{folder}/socket"
        flags = ["--private", "--listen", address, "--log-level", "off"]
        with subprocess.Popen(
            [programs / "scnpg-server", *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=plain_environment(),
        ) as server:
            if not (server.stdout and server.stdout.readline()):
                raise RuntimeError("scnpg-server ended before it listened")
            with grpc.insecure_channel(address) as channel:
                call = channel.unary_unary(
                    f"/{PACKAGE}.ServerService/DescribeOptions",
                    request_serializer=bytes,
                    response_deserializer=DescribeOptionsResponse.FromString,
                )
                return list(call(b"", timeout=PATIENCE_SECONDS).options)


def section_of(option: OptionDescription) -> str:
    return next(title for path, title in SECTIONS.items() if option.field.startswith(path))


def entry(options: list[OptionDescription], protos: Protos) -> Iterator[str]:
    """Options of one name. Those whose descriptions agree are described once."""
    first = options[0]
    yield f"### {first.name}"
    flag = code("--" + first.name.replace("_", "-"))
    keyword, label = python_spelling(first), escape(first.label)
    yield f"{flag} on the command line, {keyword} in Python, and **{label}** in the dashboard."
    variants: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for option in options:
        member = protos.follow(option.field)
        text = prose(f"{sentence(option.help)}\n{member.comment}")
        variants.setdefault((text, tuple(facts(option, member, protos))), []).append(option.field)
    for (text, listed), fields in variants.items():
        yield text
        yield "\n".join([*listed, item("In the API", codes(fields))])


def python_spelling(option: OptionDescription) -> str:
    name = name_of(option.name)
    if option.type != OptionDescription.TYPE_SWITCH:
        return code(name)
    # Python spells some switches as their opposites, such as intercept=False.
    return code(f"{name}={option.name != f'no_{name}'}")


def facts(option: OptionDescription, member: Node, protos: Protos) -> Iterator[str]:
    if option.default_value or option.default_rule:
        default = code(option.default_value) if option.default_value else option.default_rule
        yield item("Default", escape(default))
    if option.range:
        yield item("Range", escape(option.range))
    if option.choices:
        yield choices(option, member, protos)
    if option.only_with:
        yield item("Only with", " or ".join(settings(option.only_with)))
    if refused := [*settings(option.not_with), *map(code, option.excludes)]:
        yield item("Not with", " or ".join(refused))


def settings(listed: Iterable[Setting]) -> list[str]:
    return [f"the {setting.option} {code(setting.value)}" for setting in listed]


def choices(option: OptionDescription, member: Node, protos: Protos) -> str:
    """Each choice is a value of an enum or a kind of message, and has the comment of that."""
    holder = protos.type_of(member)
    assert holder is not None
    is_enum = isinstance(holder.proto, pb.EnumDescriptorProto)
    comments = {}
    for choice in option.choices:
        node = protos[f"{holder.name}.{choice.value}"]
        comments[choice.word] = (node if is_enum else protos.type_of(node) or node).comment
    if not any(comments.values()):
        return item("Choices", codes(comments))
    lines = [item(code(word), prose(comment)) for word, comment in comments.items()]
    return item("\n".join([f"Choices: {prose(holder.comment)}".strip(), *lines]))
