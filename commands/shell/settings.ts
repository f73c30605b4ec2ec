import {
  type BootOptions,
  type Delays,
  InputError,
  SocError,
  type TreeSource,
} from "../library.ts";
import { DURATION, parseQuantity } from "./numbers.ts";
import { loadScript } from "./scenario.ts";

/** The options that all modes share, as the command line has them. */
export interface SharedOptions {
  readonly board?: string;
  readonly include?: readonly string[];
  readonly overlay?: readonly string[];
  readonly devices?: readonly string[];
  readonly bare?: boolean;
  readonly json?: boolean;
  readonly strict?: boolean;
  readonly seed?: number;
  readonly delays?: Delays;
  readonly silence?: readonly string[];
}

/** How a session's machine is made and judged. */
export interface Settings extends BootOptions {
  readonly board?: TreeSource;
  readonly strict?: boolean;
  /** Where `devices` came from. */
  readonly deviceFiles?: readonly string[];
}

export async function settingsOf(
  { devices: deviceFiles, ...options }: SharedOptions,
): Promise<Settings> {
  if (!deviceFiles) return options;
  const lists = await Promise.all(deviceFiles.map(async (file) => {
    const { devices } = await loadScript(file);
    if (Array.isArray(devices)) return devices;
    throw new InputError(`${file}: exports no list called devices`);
  }));
  return { ...options, deviceFiles, devices: lists.flat() };
}

/** `bpmp#1=40us,task#2=300`, or `none`. A comma within a name is doubled. */
export function parseDelays(text: string): Delays {
  const items = text === "none" ? [] : text.match(/(?:,,|[^,])+/g) ?? [""];
  return Object.fromEntries(items.map((item) => {
    const [, name, time] = /^(.+#\d+)=(.+)$/s.exec(item) ?? [];
    if (name === undefined) throw new SocError("write delays like bpmp#1=40us,task#2=300ns");
    return [name.replaceAll(",,", ","), Number(parseQuantity(time, DURATION))];
  }));
}

export function delaysText(delays: Delays): string {
  return Object.entries(delays).map(([name, time]) => `${name.replaceAll(",", ",,")}=${time}ns`)
    .join() || "none";
}
