// Importing this makes Unicorn the remote cores' engine. The library is loaded at its first use.
import { supplyEngines } from "../../interfaces/remoteproc/execution/engine.ts";
import { UnicornEngine } from "./engine.ts";
import { library } from "./library.ts";

supplyEngines({ check: library, open: (options) => new UnicornEngine(options) });
