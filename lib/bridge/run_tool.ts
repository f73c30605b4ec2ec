// Runs the system's compilers and their like.

const DIAGNOSTICS_SHOWN = 20;

export interface ToolResult {
  readonly ok: boolean;
  /** Its standard output, or its standard error if it failed. */
  readonly text: string;
}

/** Runs a tool to its end. Throws if it cannot be started. */
export function runTool(tool: string, args: string[]): ToolResult {
  const { success, stdout, stderr } = new Deno.Command(tool, { args }).outputSync();
  return { ok: success, text: new TextDecoder().decode(success ? stdout : stderr).trimEnd() };
}

/** Gives `undefined` if the tool is not on the PATH. */
export function runIfInstalled(tool: string, args: string[]): ToolResult | undefined {
  try {
    return runTool(tool, args);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

/** As much of a compiler's complaints as is worth showing. */
export function diagnosticsOf({ text }: ToolResult): string {
  return text.split("\n", DIAGNOSTICS_SHOWN).join("\n");
}
