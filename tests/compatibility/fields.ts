// The fields of JSON output. An item is `BOARD> LINE => PATH`, or `socsh ARGUMENTS => PATH`.

/** Runs of the modes that print JSON. They start in inputs/. */
export const MODE_EXAMPLES = [
  "socsh run finding.ts",
  "socsh check tegra186 --overlay small_ring.dtso",
  "socsh check none.dts",
  "socsh decode bpmp stuck_handshake.txt",
  "socsh explore race.ts --seeds 20 --jobs 1",
];

/** Objects whose keys are data, such as the names of a register's fields. */
const TABLES = /\.(fields)$/;

export function pathsIn(value, path = "$") {
  if (value === null || typeof value !== "object") return [];
  if (Array.isArray(value)) return value.flatMap((item) => pathsIn(item, `${path}[]`));
  return Object.entries(value).flatMap(([key, inner]) =>
    TABLES.test(path) || !/^[a-z][A-Za-z0-9]*$/.test(key)
      ? pathsIn(inner, `${path}.*`)
      : [`${path}.${key}`, ...pathsIn(inner, `${path}.${key}`)]
  );
}

export const exampleOf = (item) => item.slice(0, item.lastIndexOf(" => "));

/** The items that an example gives, with `support` as tests/support/shell.ts. */
export async function fieldsOf(example, { shell, socsh, inFolder }, inputs) {
  let values;
  if (example.startsWith("socsh ")) {
    const { stdout } = socsh([...example.split(" ").slice(1), "--json"], { cwd: inputs });
    values = stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
  } else {
    const [, board, line] = /^(\S+)> (.*)$/.exec(example);
    // An example that writes a file names it `/tmp/NAME`.
    values = await inFolder({}, async (folder) => [
      await (await shell({ board })).json(line.replaceAll(" /tmp/", ` ${folder}/`)),
    ]);
  }
  // `$` alone keeps an example without fields in the record, as a line that must still run.
  return ["$", ...values.flatMap((value) => pathsIn(value))].map((path) => `${example} => ${path}`);
}
