import { InputError, pathOf, SocError, WaitError } from "../library.ts";

/** In the built package all of it is in this file's folder. */
const OWN_CODE = (import.meta.url.endsWith(".js") ? ["./"] : ["../../lib/", "../"]).map((path) =>
  new URL(path, import.meta.url).href
);

/** Wrong use of the command line. */
export class UsageError extends SocError {}

/** The user pressed Ctrl-C. */
export class Interrupted extends SocError {}

/** An error, and the file and line of the user's that it came from. */
export class Located extends Error {
  constructor(place: string, cause: unknown) {
    super(place, { cause });
  }
}

export function rootCause(error: unknown): unknown {
  return error instanceof Located ? rootCause(error.cause) : error;
}

export function exitStatusOf(error: unknown): 1 | 2 {
  const cause = rootCause(error);
  return cause instanceof InputError || cause instanceof UsageError ? 2 : 1;
}

/** What to tell the user. Never a stack. */
export function explain(error: unknown): { message: string; hint?: string } {
  const places: string[] = [];
  for (; error instanceof Located; error = error.cause) places.push(error.message);
  const hook = userLinesOf(error).find(({ isCalledBack }) => isCalledBack)?.place;
  if (hook && !places.some((place) => /\.m?[tj]s:\d+$/.test(place))) places.push(hook);
  const { message, hint } = wordsOf(error);
  return { message: [...places, message].join(": "), hint };
}

function wordsOf(error: unknown): { message: string; hint?: string } {
  if (error instanceof WaitError) {
    return { message: error.message, hint: error.hint ?? "`why` and `trace` say more" };
  }
  if (error instanceof SocError) return { message: error.message, hint: error.hint };
  if (!(error instanceof Error)) return { message: Deno.inspect(error) };
  return {
    message: (error.name === "Error" ? error.message : `${error.name}: ${error.message}`).trimEnd(),
  };
}

/** A failure as `--json` prints it. */
export function failureData(error: unknown): { error: string; hint: string | null } {
  const { message, hint = null } = explain(error);
  return { error: message, hint };
}

/** Marks an error with the innermost line of a script that it passed through. */
export function inScript(error: unknown, file: string): Located {
  return new Located(userLinesOf(error)[0]?.place ?? file, error);
}

/** The user's lines on an error's stack, innermost first, and whether socsh has called each. */
function userLinesOf(error: unknown): { place: string; isCalledBack: boolean }[] {
  const stack = error instanceof Error ? error.stack ?? "" : "";
  const frames = [...stack.matchAll(/(file:\/\/[^\s?]+?)(?:\?\S*?)?:(\d+):\d+\)?$/gm)];
  const isOwn = (url: string): boolean => OWN_CODE.some((own) => url.startsWith(own));
  const outermostOwn = frames.findLastIndex(([, url]) => isOwn(url));
  return frames.flatMap(([, url, line], depth) => {
    if (isOwn(url) || /node_modules.*\.[cm]?js$/.test(url)) return [];
    return {
      place: `${shortPath(pathOf(new URL(url)))}:${line}`,
      isCalledBack: depth < outermostOwn,
    };
  });
}

/** Whether the innermost code on an error's stack, behind the runtime's own, is a user's. */
export function isCalledByScript({ stack = "" }: Error): boolean {
  const behindRuntime = stack.slice(stack.search(/\(?(ext|node):/));
  const [, caller = ""] = /(eval at |file:\/\/.+)/.exec(behindRuntime) ?? [];
  // A stack may give a space in a path as it is, or as %20.
  return !OWN_CODE.some((own) => caller.startsWith(own) || caller.startsWith(decodeURI(own)));
}

function shortPath(path: string): string {
  const here = `${Deno.cwd()}/`;
  return path.startsWith(here) ? path.slice(here.length) : path;
}
