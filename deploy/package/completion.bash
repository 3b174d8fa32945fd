# shellcheck shell=bash
# Completion for scnpg and scnpg-server. It reads their --help, so it knows what they know.

_scnpg() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local help commands command word choices=
  help=$("$1" --help 2>/dev/null)
  commands=$(sed -n 's/^  \([a-z]\+\)   \+[A-Z].*/\1/p' <<<"$help")
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ -z ${command-} ]] && grep -qxF -- "$word" <<<"$commands"; then command=$word; fi
  done
  [[ -z ${command-} ]] || help=$("$1" "$command" --help 2>/dev/null)

  if [[ $current == -* ]]; then
    choices=$(grep -oE '^  (-[a-z],)?--[a-z0-9,-]+' <<<"$help" | tr , ' ')
  elif [[ $previous == --* ]]; then
    # A flag's choices stand below it with bars between them, or beside it in braces.
    choices=$(awk -v flag="$previous" '/^  -/ { ours = $1 == flag } ours' <<<"$help" |
      sed -n -e 's/^   \+\([a-z0-9 -]*|[a-z0-9| -]*\)$/\1/p' -e 's/.*{\(.*\)}.*/\1/p' | tr '|,' ' ')
  elif [[ -z ${command-} ]]; then
    choices=$commands
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -o default -F _scnpg scnpg scnpg-server
