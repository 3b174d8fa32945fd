"""Completion of commands, flags and choices, in a real Bash and a real zsh."""

import os
import subprocess
from pathlib import Path

import pytest

from harness import BIN, ROOT, Cli, Terminal, clean_environment

SCRIPTS = ROOT / "deploy" / "package"
PATH = f"{BIN}:{os.environ['PATH']}"

CASES = [
    ("scnpg s", "solve stability submit status"),
    ("scnpg p", "path pin predict"),
    ("scnpg solve x --lambda", "--lambda --lambda-ratio"),
    ("scnpg cv x --out", "--outer-folds --output --output-predictions"),
    (
        "scnpg stability x --p",
        "--pairs --penalty --penalty-factors --picks --positive --power "
        "--preset --priority --progress",
    ),
    ("scnpg cv x --penalty l1-", "l1-minus-l2 l1-over-l2"),
    ("scnpg solve x --penalty l0", "l0"),
    ("scnpg cv x --select ", "min 1se"),
    ("scnpg path x --select ", "aic bic ebic"),
    ("scnpg --server cv1 jobs --state r", "running"),
    ("scnpg-server --tls-c", "--tls-cert --tls-client-ca"),
    ("scnpg-server --executor ", "threads slurm"),
]

# It notes each word that completion offers, and ends the shell after one press of Tab.
ZSHRC = """
fpath=($ZDOTDIR $fpath)
autoload -U compinit && compinit -u -D
compadd() {
  local -a offered
  if (( ! ${@[(I)-[OAD]]} )); then
    builtin compadd -O offered "$@"
    print -rl -- $offered >> offered.txt
  fi
  builtin compadd "$@"
}
complete-and-leave() {
  zle complete-word
  BUFFER=exit
  zle accept-line
}
zle -N complete-and-leave
bindkey '^I' complete-and-leave
unsetopt auto_list
PS1='ready> '
"""


def offered_by_bash(line):
    script = """source "$1"
        COMP_WORDS=("${@:2}") COMP_CWORD=$(($# - 2))
        _scnpg "$2"
        echo "${COMPREPLY[*]}"
    """
    command = ["bash", "-c", script, "", SCRIPTS / "completion.bash", *line.split(" ")]
    return subprocess.check_output(command, env=clean_environment(PATH=PATH), text=True).split()


def offered_by_zsh(line):
    home = Path("home").resolve()
    home.mkdir()
    (home / "_scnpg").write_text((SCRIPTS / "completion.zsh").read_text())
    (home / ".zshrc").write_text(ZSHRC)
    shell = Cli(Path.cwd(), "zsh", PATH=PATH, ZDOTDIR=home, HOME=home, TERM="xterm")
    with Terminal.start(shell, "--no-globalrcs --interactive") as terminal:
        terminal.wait_for("ready> ")
        os.write(terminal.master, f"{line}\t".encode())
        terminal.finish()
    assert "_scnpg:" not in terminal.output, terminal.output
    return set(Path("offered.txt").read_text().split())


@pytest.mark.parametrize("offered", [offered_by_bash, offered_by_zsh])
@pytest.mark.parametrize(("line", "expected"), CASES)
def test_the_shell_completes_commands_flags_and_choices(folder, offered, line, expected):
    assert sorted(offered(line)) == sorted(expected.split())


def test_bash_leaves_the_names_of_files_to_its_default(folder):
    assert offered_by_bash("scnpg solve x --output ") == []


@pytest.mark.parametrize(
    ("line", "expected"),
    [("scnpg cv t", "t.svm"), ("scnpg cv x --test t", "t.svm"), ("scnpg cv x --penalty=m", "mcp")],
)
def test_zsh_completes_files_and_a_choice_after_an_equals_sign(folder, line, expected):
    assert offered_by_zsh(line) == {expected}
