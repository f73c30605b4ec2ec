import { writeDtb } from "../../lib/formats/devicetree/write_dtb.ts";
import { boot, type Finding, type Soc } from "../library.ts";
import type { Settings } from "./settings.ts";

/** A machine, and how to boot it again. */
export interface Booted {
  readonly soc: Soc;
  readonly settings: Settings;
}

/** Who needs to know which machine the commands act on. */
export interface TargetWatcher {
  /** The session sees this machine for the first time. `findings` are those of its boot. */
  met(soc: Soc, findings: readonly Finding[]): void;
  /** Commands act on this machine from now on. An undo may bring an earlier one back. */
  switched(soc: Soc): void;
}

/** The machine that a session's commands act on. `reset` and `snapshot load` replace it. */
export class Target {
  readonly #watcher: TargetWatcher;
  #current!: Booted;

  constructor(watcher: TargetWatcher) {
    this.#watcher = watcher;
  }

  get current(): Booted {
    return this.#current;
  }

  set current(booted: Booted) {
    if (this.#current?.soc !== booted.soc) this.#current?.soc.internals.discardListeners.call();
    this.#current = booted;
    this.#watcher.switched(booted.soc);
  }

  async boot(settings: Settings): Promise<void> {
    const soc = await boot(settings.board, settings);
    this.current = { soc, settings };
    this.#watcher.met(soc, soc.findings);
  }

  /** Boots the same board again, or another. If that fails, the old machine stays. */
  async reboot(board?: string): Promise<void> {
    const settings = { ...this.current.settings, silence: this.current.soc.silenced };
    await this.boot(
      board === undefined ? settings : { ...settings, board, name: undefined, overlay: [] },
    );
  }

  /** Goes on with a machine that came from a snapshot. */
  adopt(soc: Soc): void {
    const { board: name, bare, seed } = soc;
    const board = writeDtb(soc.tree);
    const settings = { ...this.current.settings, board, name, overlay: [], bare, seed };
    this.current = { soc, settings };
    this.#watcher.met(soc, []);
  }
}
