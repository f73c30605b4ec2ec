// Completion scripts, made from the declarations of the modes and their options.
import { spellingOf } from "../flags.ts";
import { boards, suggest } from "../library.ts";
import { helpOptions, sharedOptions } from "../options.ts";
import { UsageError } from "../shell/failure.ts";
import { loadModes } from "./index.ts";
import { mode, type ModeOption } from "./mode.ts";
import { shellMode } from "./shell.ts";

interface Flag {
  readonly long: string;
  readonly short: string | undefined;
  readonly help: string;
  readonly takes: "nothing" | "word" | "file" | "board";
}

interface Context {
  readonly name: string;
  readonly summary: string;
  readonly flags: readonly Flag[];
}

function flagOf(option: ModeOption): Flag {
  const { short, long, value } = spellingOf(option);
  const takes = !value
    ? "nothing"
    : long === "board"
    ? "board"
    : /file|folder|path/.test(value)
    ? "file"
    : "word";
  return { long, short, help: option.help, takes };
}

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const spellings = ({ long, short }: Flag): string[] => [`--${long}`, ...short ? [`-${short}`] : []];

function bash(shared: readonly Flag[], modes: readonly Context[]): string {
  const words = (flags: readonly Flag[]): string => flags.flatMap(spellings).join(" ");
  const taking = (takes: Flag["takes"]): string =>
    [shared, ...modes.map(({ flags }) => flags)].flat().filter((flag) => flag.takes === takes)
      .flatMap(spellings).join("|");
  return `_socsh() {
  local word=\${COMP_WORDS[COMP_CWORD]} typed options=${quoted(words(shared))}
  local words=${quoted(modes.map(({ name }) => name).join(" "))}
  for typed in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case $typed in
${
    modes.map(({ name, flags }) =>
      `      ${name}) words=''; options+=${quoted(` ${words(flags)}`)} ;;`
    ).join("\n")
  }
    esac
  done
  [[ $word == -* ]] && words=$options
  case \${COMP_WORDS[COMP_CWORD-1]} in
    ${taking("board")}) words=${quoted(boards.join(" "))} ;;
    ${taking("file")}|${taking("word")}) words='' ;;
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _socsh socsh
`;
}

function zsh(shared: readonly Flag[], modes: readonly Context[]): string {
  const actions = {
    nothing: "",
    word: ":value: ",
    file: ":file:_files",
    board: `:board:{_alternative "boards:board:(${boards.join(" ")})" "files:file:_files"}`,
  };
  const specs = (flags: readonly Flag[]): string =>
    flags.flatMap((flag) =>
      spellings(flag).map((word) =>
        quoted(`*${word}[${flag.help.replace(/[[\]:]/g, "\\$&")}]${actions[flag.takes]}`)
      )
    ).join(" \\\n      ");
  return `#compdef socsh
_socsh() {
  local -a options modes
  local typed chosen
  options=(${specs(shared)})
  modes=(${modes.map(({ name, summary }) => quoted(`${name}:${summary}`)).join(" \\\n      ")})
  for typed in \${words[2,CURRENT-1]}; do
    case $typed in
${
    modes.map(({ name, flags }) => `      ${name}) chosen=1; options+=(${specs(flags)}) ;;`).join(
      "\n",
    )
  }
    esac
  done
  if [[ -n $chosen ]]; then _arguments $options '*:file:_files'
  else _arguments $options '1:mode:{_describe mode modes}'
  fi
}
if [[ $funcstack[1] == _socsh ]]; then _socsh "$@"; else compdef _socsh socsh; fi
`;
}

function fish(shared: readonly Flag[], modes: readonly Context[]): string {
  const text = (words: string): string => `'${words.replace(/['\\]/g, "\\$&")}'`;
  const values = {
    nothing: "",
    word: " -x",
    file: " -rF",
    board: ` -rFa ${text(boards.join(" "))}`,
  };
  const line = (condition: string) => ({ long, short, help, takes }: Flag): string =>
    `complete -c socsh${condition} -l ${long}${short ? ` -s ${short}` : ""}${values[takes]} -d ${
      text(help)
    }`;
  const seen = (names: string): string => `__fish_seen_subcommand_from ${names}`;
  const none = text(`not ${seen(modes.map(({ name }) => name).join(" "))}`);
  return [
    ...shared.map(line("")),
    ...modes.flatMap(({ name, summary, flags }) => [
      `complete -c socsh -n ${none} -fa ${name} -d ${text(summary)}`,
      ...flags.map(line(` -n ${text(seen(name))}`)),
    ]),
    "",
  ].join("\n");
}

const WRITERS = new Map(Object.entries({ bash, zsh, fish }));

export default mode({
  name: "completions",
  summary: "print a completion script for bash, zsh or fish",
  operands: "<shell>",
  async run({ operands: [name], stdout }) {
    const write = WRITERS.get(name);
    if (!write) {
      throw new UsageError(`there are no completions for "${name}"`, {
        hint: suggest(name, WRITERS.keys()),
      });
    }
    const [shell, ...modes] = [shellMode, ...await loadModes()].map((
      { name, summary, options = [] },
    ) => ({
      name,
      summary,
      flags: options.map(flagOf),
    }));
    stdout.write(write([...shell.flags, ...[...sharedOptions, ...helpOptions].map(flagOf)], modes));
    return 0;
  },
});
