import { writeFile } from "../../../lib/bridge/write_file.ts";
import { formatTime, SocError } from "../../library.ts";
import { command, one, optional } from "../../shell/command.ts";
import { commandFileOf } from "../../shell/command_file.ts";
import { Interrupted } from "../../shell/failure.ts";
import type { Session } from "../../shell/session.ts";
import { counted, type Style } from "../../shell/style.ts";
import type { Arrival } from "../../shell/timeline.ts";
import { duration, newFile, positive, word32 } from "../../shell/types.ts";

/** So many commands that were taken back are named. */
const NAMED = 3;

export const leftOut = (heading: string, all: readonly string[], style: Style): string[] =>
  all.map((what) => `${style.warn(heading)} ${what}`);

const arrived = (headline: string, { now, lost }: Arrival, style: Style): string[] => [
  `${headline}now ${formatTime(now)}`,
  ...leftOut("not brought back:", lost, style),
];

/** Goes back as far as it can, up to `count` commands. They are listed in the order of their running. */
async function undo({ past, output }: Session, count: number): Promise<Arrival> {
  let arrival = await past.timeline.undo();
  while (arrival.undone.length < count) {
    try {
      const earlier = await past.timeline.undo();
      arrival = { ...earlier, undone: [...earlier.undone, ...arrival.undone] };
    } catch (error) {
      if (!(error instanceof SocError) || error instanceof Interrupted) throw error;
      output.note(`note: after ${counted(arrival.undone.length, "command")}, ${error.message}`);
      break;
    }
  }
  return arrival;
}

export const commands = [
  command({
    words: "undo",
    summary: "Undo the last command that changed the machine, or COUNT of them.",
    details: "Variables, breakpoints, scripts' handlers and files stay as they are.",
    args: { count: optional(positive(word32)) },
    example: "clk enable uarta; undo",
    effect: "travel",
    run: (session, { count = 1 }) => undo(session, count),
    show(arrival, style) {
      const commands = arrival.undone.map((text) => `\`${text}\``);
      const what = commands.length > NAMED
        ? `${commands.length} commands, from ${commands[0]} on`
        : commands.join(", ");
      return arrived(`took back ${what}; `, arrival, style);
    },
  }),
  command({
    words: "rewind",
    summary: "Go back to an earlier time.",
    details: "If TIME falls in the middle of a command, that command is run again up to TIME.",
    args: { time: one(duration) },
    example: "mrq ping 1; rewind 1us; ring show bpmp 3",
    effect: "travel",
    run: ({ past }, { time }) => past.timeline.rewind(time),
    show: (arrival, style) => arrived("", arrival, style),
  }),
  command({
    words: "history",
    isDefault: true,
    summary: "List the commands typed so far.",
    example: "mrq ping 1; history",
    effect: "none",
    run: ({ transcript }) => transcript.lines,
    show: (lines) => lines,
  }),
  command({
    words: "history save",
    summary: "Write the commands typed so far as a .soc file, which `socsh run` replays.",
    args: { file: one(newFile) },
    example: "mrq ping 1; history save /tmp/session.soc",
    effect: "none",
    run({ transcript: { lines, start, exact } }, { file }) {
      writeFile(file, commandFileOf(start, lines));
      return { file, commands: lines.length, exact };
    },
    show: ({ file, commands, exact }, style) => [
      `${file}: ${counted(commands, "command")}`,
      ...exact
        ? []
        : [style.warn("a command was interrupted, so the replay will differ from there on")],
    ],
  }),
];
