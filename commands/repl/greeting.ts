import type { Session } from "../shell/session.ts";

/** First things to try, the most telling first. The first that this board's drivers can do is offered. */
const TRIALS = ["mrq ping", "qmss show", "sci version", "timer list", "qman show", "uart list"];

export function greeting({ soc, commands }: Session): string {
  const hasDriver = ({ needs }: { needs?: readonly string[] }): boolean =>
    soc.devices().some(({ kind, driver }) => driver && needs?.includes(kind!));
  const trial = TRIALS.find((words) => commands.some((it) => it.words === words && hasDriver(it)));
  return `This is socsh on the board ${soc.board}${soc.bare ? ", with no host drivers" : ""}. ` +
    `Tab completes, and Ctrl-D leaves.\nTry \`help\`, \`devices\` or \`${trial ?? "map"}\`.`;
}
