import { spawnSync } from "node:child_process";

/** Whether a program that a test needs is installed. */
export const hasProgram = (name: string): boolean => spawnSync(name, ["--version"]).status === 0;
