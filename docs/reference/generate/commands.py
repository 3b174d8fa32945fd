"""The pages about the programs' flags."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .help_text import Entry, Help, read_help
from .markdown import code, codes, document, escape, fence, link, prose, sentence, table

ARGUMENTS = "Arguments"
# A command's help moves its main flags from their own headings to the one that begins like this.
LEADING = "What most people need"
# This page's titles for the headings of the help that would not be clear out of their place.
TITLES = {LEADING: "Main flags", "Options": "General flags"}


@dataclass
class Use:
    """The commands that take one flag with one meaning, and the heading that it has there."""

    heading: str
    commands: list[str] = field(default_factory=list)

    @property
    def shared(self) -> bool:
        return len(self.commands) > 1


def commands_page(programs: Path) -> str:
    overview = read_help(programs / "scnpg")
    groups = {
        heading: entries
        for heading, entries in overview.sections.items()
        if not entries[0].name.startswith("-")
    }
    helps = {
        entry.name: read_help(programs / "scnpg", entry.name)
        for entries in groups.values()
        for entry in entries
    }
    uses = find_uses(helps)
    blocks = [
        "[The command line](../cli.md) explains how a run behaves, and [Options](options.md) says "
        "more about each flag for reading, fitting and predicting. Defaults are in brackets. "
        "A flag that several commands take is listed once, under [Shared flags](#shared-flags). "
        "Every command takes `--help`, and `scnpg --version` prints the version."
    ]
    for heading, entries in groups.items():
        rows = [(link(code(each.name), f"scnpg {each.name}"), meaning(each)) for each in entries]
        blocks.append(table([heading, "What it does"], rows))
    for name, text in helps.items():
        blocks += command_section(name, text, uses)
    blocks += ["## Shared flags", *shared_sections(uses, list(helps))]
    return document("Commands", "the `--help` of `scnpg` and its commands", blocks)


def server_flags_page(programs: Path) -> str:
    blocks = ["[The server](../server.md) explains how to run one."]
    for program in ("scnpg-server", "scnpg-worker"):
        text = read_help(programs / program)
        blocks += [f"## {program}", escape(text.description), *map(prose, text.footer)]
        for heading, entries in text.sections.items():
            if entries and len(text.sections) > 1:
                blocks.append(f"### {heading}")
            blocks.append(entry_table("Flag", entries))
    return document("Server flags", "the `--help` of `scnpg-server` and `scnpg-worker`", blocks)


def flags_of(text: Help) -> Iterator[tuple[str, Entry]]:
    for heading, entries in text.sections.items():
        if heading != ARGUMENTS:
            yield from ((heading, entry) for entry in entries)


def find_uses(helps: dict[str, Help]) -> dict[Entry, Use]:
    uses: dict[Entry, Use] = {}
    for command, text in helps.items():
        for heading, flag in flags_of(text):
            use = uses.setdefault(flag, Use(heading))
            use.commands.append(command)
            if use.heading.startswith(LEADING):
                use.heading = heading
    return uses


def title_of(heading: str) -> str:
    """Leaves out the remark with which a heading may end."""
    title = re.split(r" [(\[]", heading)[0]
    return TITLES.get(title, title)


def command_section(name: str, text: Help, uses: dict[Entry, Use]) -> list[str]:
    flags = [flag for _, flag in flags_of(text)]
    titles = dict.fromkeys(title_of(uses[flag].heading) for flag in flags if uses[flag].shared)
    return [
        f"## scnpg {name}",
        sentence(escape(text.description)),
        fence(text.usage),
        entry_table("Argument", text.sections.get(ARGUMENTS, [])),
        entry_table("Flag", [flag for flag in flags if not uses[flag].shared]),
        f"Its shared flags are under {'; '.join(link(title, title) for title in titles)}.",
        "For example:",
        fence("\n".join(text.examples)),
    ]


def shared_sections(uses: dict[Entry, Use], all_commands: list[str]) -> Iterator[str]:
    def name(commands: Iterable[str]) -> str:
        return "every command" if list(commands) == all_commands else codes(commands)

    sections: dict[str, list[Entry]] = {}
    for flag, use in uses.items():
        if use.shared:
            sections.setdefault(use.heading, []).append(flag)
    for heading, flags in sections.items():
        takers = [name(uses[flag].commands) for flag in flags]
        usual, count = Counter(takers).most_common(1)[0]
        yield f"### {title_of(heading)}"
        remark = re.search(r" [(\[](.*).$", heading)
        if remark and not heading.startswith(LEADING):
            yield sentence(escape(remark[1][0].upper() + remark[1][1:]))
        if count == len(flags):
            yield f"These flags belong to {usual}."
            yield entry_table("Flag", flags)
        else:
            rows = [(usage(f), meaning(f), who) for f, who in zip(flags, takers, strict=True)]
            yield table(["Flag", "Meaning", "Commands"], rows)


def entry_table(kind: str, entries: Iterable[Entry]) -> str:
    return table([kind, "Meaning"], [(usage(entry), meaning(entry)) for entry in entries])


def usage(entry: Entry) -> str:
    return code(f"{entry.name} {entry.value}".strip())


def meaning(entry: Entry) -> str:
    lines = [escape(line) for line in entry.meaning]
    if entry.choices:
        lines.append(f"Choices: {codes(entry.choices)}")
    if entry.required:
        lines.append("Required")
    # A line that begins with a capital is a new statement. Any other continues the one before.
    return "".join(
        line if place == 0 else ("<br>" if line[0].isupper() else " ") + line
        for place, line in enumerate(lines)
    )
