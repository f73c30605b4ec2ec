import { K3SciDriver } from "../../../lib/chips/ti/k3/sci/driver.ts";
import { K3SciFirmware, type SciProcessorInfo } from "../../../lib/chips/ti/k3/sci/firmware.ts";
import { SecureProxy } from "../../../lib/chips/ti/k3/sproxy/model.ts";
import { config, control } from "../../../lib/chips/ti/k3/sci/layout.ts";
import { hex, type Soc } from "../../library.ts";
import { command, flag, one, option, optional } from "../../shell/command.ts";
import { table } from "../../shell/style.ts";
import { nameOrId, oneOf, word32 } from "../../shell/types.ts";

const processors = (soc: Soc): SciProcessorInfo[] => soc.model(K3SciFirmware).processors();
const processor = one(nameOrId(({ soc }) => processors(soc).map(({ name }) => name)));

function stateOf({ powered, localReset, halted, clocked }: SciProcessorInfo): string {
  if (!powered) return "off";
  if (localReset) return "in reset";
  if (halted) return "halted";
  return clocked ? "released" : "no clock";
}

function configInWords(flags: number): string {
  const shown = { atcm: "atcm", btcm: "btcm", lockStep: "lock-step", singleCore: "single-core" };
  const names = Object.keys(shown) as (keyof typeof shown)[];
  return names.filter((name) => config[name].get(flags)).map((name) => shown[name]).join(" ");
}

function showStatus(reply: ReturnType<K3SciDriver["processors"]["status"]>): string {
  return `boot vector ${hex(reply.bootVector)}, config ${hex(reply.config)}, ` +
    `control ${hex(reply.control)}, status ${hex(reply.status)}`;
}

export const commands = [
  command({
    words: "sci processors",
    summary: "List the firmware's state of K3's remote processors, without sending a request.",
    example: "sci processors",
    board: "am64",
    run: ({ soc }) => processors(soc),
    show: (all, style) =>
      table(
        style,
        ["ID", "PROCESSOR", "OWNER", "STATE", "VECTOR", "CONFIG"],
        all.map((it) => [
          hex(it.id, 2),
          style.name(it.name),
          `${it.owner ?? "-"}`,
          stateOf(it),
          hex(it.bootVector),
          configInWords(it.config),
        ]),
      ),
  }),
  command({
    words: "sci processor",
    summary: "Ask for a processor's status, after an optional request, release, halt or run.",
    details: "An R5F runs once its device is on, its local reset is released and it is not " +
      "halted. An M4F has no halt. Turn the device on with `sci device`, and release the " +
      "reset with `sci set-resets`.",
    args: {
      processor,
      action: optional(oneOf("action", ["request", "release", "halt", "run"] as const)),
    },
    example: "sci processor r5fss0_core0 request",
    board: "am64",
    run({ soc }, { processor, action }) {
      const calls = soc.driver(K3SciDriver).processors;
      if (action === "halt") calls.control(processor, { set: control.halt.mask });
      else if (action === "run") calls.control(processor, { clear: control.halt.mask });
      else if (action) calls[action](processor);
      return calls.status(processor);
    },
    show: showStatus,
  }),
  command({
    words: "sci configure",
    summary: "Set a processor's boot vector, and change the flags of its configuration.",
    args: { processor, vector: one(word32) },
    options: {
      set: option("BITS", word32, "the flags to set, such as 0x2000 for the ATCM"),
      clear: option("BITS", word32, "the flags to clear"),
    },
    example: "sci processor r5fss0_core0 request; sci configure r5fss0_core0 0 --set 0x2000",
    board: "am64",
    run({ soc }, { processor, vector, set, clear }) {
      const calls = soc.driver(K3SciDriver).processors;
      calls.configure(processor, vector, { set, clear });
      return calls.status(processor);
    },
    show: showStatus,
  }),
  command({
    words: "sci threads",
    summary: "List each host's threads of the secure proxy, and what they hold.",
    options: { busy: flag("list only those that hold a message or are in error") },
    example: "sci threads",
    board: "am64",
    run: ({ soc }, { busy }) =>
      soc.model(SecureProxy).inspect().filter((it) => !busy || it.error || it.messages.length > 0),
    show: (threads, style) =>
      threads.length === 0 ? "every thread is empty" : table(
        style,
        ["THREAD", "HOST", "ID", "CARRIES", "HOLDS", "IRQ"],
        threads.map(({ thread, hostName, host, direction, messages, depth, error, interrupt }) => [
          `${thread}`,
          style.name(hostName),
          `${host}`,
          direction === "tx" ? "requests" : "replies",
          `${messages.length} of ${depth}${error ? style.bad(", in error") : ""}`,
          `${interrupt ?? ""}`,
        ]),
        [0, 2],
      ),
  }),
];
