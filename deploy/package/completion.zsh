#compdef scnpg scnpg-server
# Completion for scnpg and scnpg-server. It reads their --help, so it knows what they know.

local program=${(Q)~words[1]} command flag line word name
local -a help commands flags match mbegin mend
local -A choices

help=(${(f)"$($program --help 2>/dev/null)"})
for line in $help; do
  [[ $line == (#b)'  '([a-z]##)'  '' '##([A-Z]*) ]] && commands+=("$match[1]:$match[2]")
done
for word in ${words[2,CURRENT-1]}; do
  if (( ${commands[(I)${(b)word}:*]} )); then
    command=$word
    help=(${(f)"$($program $command --help 2>/dev/null)"})
    break
  fi
done

for line in $help; do
  if [[ $line == (#b)'  '(-[^ ]##)(*) ]]; then
    flag=${match[1]##*,}
    # The description follows two spaces, after any name of the flag's value.
    for name in ${(s:,:)match[1]}; do flags+=("$name:${${(M)match[2]%%  *}## #}"); done
  fi
  # A flag's choices stand below it with bars between them, or beside it in braces.
  if [[ $line == (#b)'   '' '#([a-z0-9-]##' | '[a-z0-9\|\ -]##) || $line == (#b)*'{'(*)'}'* ]]; then
    choices[$flag]=${match[1]//[|,]/ }
  fi
done

if [[ $PREFIX == --*=* ]]; then
  flag=${PREFIX%%=*}
  compset -P 1 '*='
else
  flag=$words[CURRENT-1]
fi

if [[ -z $IPREFIX && $PREFIX == -* ]]; then
  _describe -t flags flag flags
elif [[ -n ${choices[$flag]} ]]; then
  compadd -- ${=choices[$flag]}
elif [[ -z $command && $flag != --* ]] && (( $#commands )); then
  _describe -t commands command commands
else
  _files
fi
