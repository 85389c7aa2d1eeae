# shellcheck shell=bash
# Completion for mmusim. It asks the command itself, so it knows every option and setting.

_mmusim_settings() {
    "$1" settings | awk '/^\[/ { section = substr($1, 2, length($1) - 2) } $2 == "=" { print section "." $1 }'
}

# The refusal of a value that cannot be right lists those that are.
_mmusim_choices() {
    "$1" settings "$2" "$3?" 2>&1 | sed -n 's/.*choose from //p' | tr -d ,
}

_mmusim() {
    local program=$1 line=${COMP_LINE:0:COMP_POINT} words=
    local word=${line##* } before=${line% *} command=${COMP_WORDS[1]}
    local option=${before##* }
    if ((COMP_CWORD == 1)); then
        words="$("$program" --help | awk '/^  [a-z]/ { print $1 }') --help --version"
    elif [[ $option == --set || $option == --vary ]] && [[ $word == *=* ]]; then
        words=$(_mmusim_choices "$program" --set "${word%%=*}=")
        word=${word#*=}
    elif [[ $option == --set || $option == --vary ]]; then
        words=$(_mmusim_settings "$program" | sed 's/$/=/')
        compopt -o nospace 2>/dev/null
    elif [[ $option == --machine ]]; then
        words=$(_mmusim_choices "$program" --machine "")
    elif [[ $option == --format || $option == --to ]]; then
        words=$(_mmusim_choices "$program" --set trace.format=)
    elif [[ $word == -* ]]; then
        words=$("$program" "$command" --help 2>/dev/null | sed -En 's/^  (-., )?(--[a-z-]+).*/\2/p')
    else # an option's help may list its values, as in "--engine model|cosim"
        words=$("$program" "$command" --help 2>/dev/null |
            awk -v option="$option" '$1 == option && $2 ~ /^[a-z]+(\|[a-z]+)+$/ { print $2 }' | tr '|' ' ')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _mmusim mmusim
