import { firstWordsFor } from "../shell/command_table.ts";
import type { Session } from "../shell/session.ts";

/** First things to try, the most telling first. The first that this board's drivers can do is offered. */
const TRIALS = ["mrq ping", "qmss show", "sci version", "timer list", "qman show", "uart list"];

export function greeting({ soc }: Session): string {
  const usable = firstWordsFor(soc.devices().filter(({ driver }) => driver));
  const trial = TRIALS.find((words) => usable.includes(words.split(" ")[0]));
  return `This is socsh on the board ${soc.board}${soc.bare ? ", with no host drivers" : ""}. ` +
    `Tab completes, and Ctrl-D leaves.\nTry \`help\`, \`devices\` or \`${trial ?? "map"}\`.`;
}
