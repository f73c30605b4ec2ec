export { consoles, findConsole } from "./directory.ts";
export { type ConsoleMatch, ConsolePort } from "./port.ts";
