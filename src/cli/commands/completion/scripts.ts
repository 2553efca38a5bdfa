/**
 * Each script hands the line, up to the cursor, back to acmsctl as one argument, so nothing in it is ever run.
 * The answer is a line for each word, or `:files`. The scripts know no command, and need no renewal on an upgrade.
 */

export const SHELLS = ['bash', 'zsh', 'fish'] as const;
export type Shell = (typeof SHELLS)[number];

export const FILES = ':files';

const BASH = `# In ~/.bashrc: eval "$(acmsctl completion bash)"
_acmsctl() {
  local word
  COMPREPLY=()
  while IFS= read -r word; do
    if [[ $word == ${FILES} ]]; then compopt -o default 2>/dev/null; else COMPREPLY+=("$word"); fi
  done < <(command acmsctl completion bash "--line=\${COMP_LINE:0:COMP_POINT}" 2>/dev/null)
}
complete -F _acmsctl acmsctl
`;

const ZSH = `#compdef acmsctl
# In ~/.zshrc, after compinit: eval "$(acmsctl completion zsh)"
_acmsctl() {
  local -a found
  found=(\${(f)"$(command acmsctl completion zsh "--line=\${words[1,CURRENT-1]} $PREFIX" 2>/dev/null)"})
  compset -P '--[^=]#='
  if [[ $found[1] == ${FILES} ]]; then _files; else _describe acmsctl found; fi
}
if [[ $funcstack[1] == _acmsctl ]]; then _acmsctl; else compdef _acmsctl acmsctl; fi
`;

const FISH = `# acmsctl completion fish > ~/.config/fish/completions/acmsctl.fish
function __acmsctl_complete
    set -l line (commandline --current-process --cut-at-cursor | string join ' ')
    set -l found (command acmsctl completion fish "--line=$line" 2>/dev/null)
    if test "$found[1]" = ${FILES}
        # With no command of its own, fish completes a file name.
        complete --do-complete "__acmsctl_file "(commandline --current-token --cut-at-cursor)
    else
        string join \\n -- $found
    end
end
complete --command acmsctl --no-files --arguments '(__acmsctl_complete)'
`;

export const SCRIPTS: Readonly<Record<Shell, string>> = { bash: BASH, zsh: ZSH, fish: FISH };
