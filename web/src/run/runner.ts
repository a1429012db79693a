// Run, Debug and Stop: starts a session, and hands what it says to the parts that show it.

import { breakpointLines, setBreakpoints } from "../editor/breakpoints.ts";
import type { Editor } from "../editor/editor.ts";
import type { Batch } from "../engine/batch.ts";
import type { Client } from "../engine/client.ts";
import type { Change, Workspace } from "../program/workspace.ts";
import { byId, counted, enable, onPress } from "../ui/dom.ts";
import { Debugger } from "./debugger.ts";
import { Display } from "./display.ts";
import { Input } from "./input.ts";
import { Output } from "./output.ts";
import { Session } from "./session.ts";
import { Transcript } from "./transcript.ts";

const MAX_MEMORY = 256 << 20;

type Tone = "idle" | "busy" | "waiting" | "fine" | "error";

export class Runner {
  readonly #workspace: Workspace;
  readonly #editor: Editor;
  readonly #spawn: () => Client;
  readonly #reveal: () => void;
  readonly #display = new Display();
  readonly #output: Output;
  readonly #input: Input;
  readonly #debugger: Debugger;
  #transcript = new Transcript();
  #session: Session | undefined;
  #started = 0;
  #moment = "";
  /** Time spent waiting for the user would be no measure of the program. */
  #isTimed = false;

  /** `reveal` brings the run's panel into sight. */
  constructor(workspace: Workspace, editor: Editor, spawn: () => Client, reveal: () => void) {
    this.#workspace = workspace;
    this.#editor = editor;
    this.#spawn = spawn;
    this.#reveal = reveal;
    this.#output = new Output((range) => editor.select(range));
    this.#input = new Input(workspace, (text, ended) => {
      this.#transcript.addTyped(text);
      this.#session?.ask("input", { text, ended });
    });
    const stop = (): void => this.#end("idle", "Stopped");
    this.#debugger = new Debugger({
      command: (line) => this.#session?.ask("command", { line }),
      pause: () => this.#session?.ask("pause", {}),
      quit: stop,
    });
    editor.onBreakpoints = () => {
      if (this.#session?.isDebugged) this.#session.ask("breakpoints", { lines: breakpointLines(editor.view.state) });
    };
    onPress("run", () => this.#start(false));
    onPress("debug", () => this.#start(true));
    onPress("stop", stop);
    workspace.watch((change) => this.#changed(change));
  }

  #changed(change: Change): void {
    if (change === "opened") this.#reset();
    if (change !== "text") return;
    if (this.#session?.isDebugged) this.#end("idle", "Stopped, because the program was changed");
    this.#editor.markLine(undefined);
  }

  #reset(): void {
    this.#transcript = new Transcript();
    this.#end("idle", "");
    this.#display.hide();
    byId("welcome").hidden = false;
  }

  #start(debug: boolean): void {
    this.#reset();
    this.#reveal();
    byId("welcome").hidden = true;
    const { file, program } = this.#workspace;
    const { input, size } = program;
    const seed = Math.floor(Math.random() * 2 ** 32);
    const start = { file, debug, input, inputEnded: input !== "", seed, size, maxMemory: MAX_MEMORY };
    this.#started = performance.now();
    this.#isTimed = !debug;
    this.#session = new Session(this.#spawn(), start, () => breakpointLines(this.#editor.view.state), {
      batch: (batch, isLatest) => this.#accept(batch, isLatest),
      failure: (message) => this.#fail(message),
    });
    this.#debugger.setOpen(debug);
    enable(byId("stop"), true);
    this.#status("busy", "Running");
  }

  #accept(batch: Batch, isLatest: boolean): void {
    const { status, view } = batch;
    const isDebugged = this.#session?.isDebugged ?? false;
    this.#transcript.add(batch);
    if (batch.display) this.#display.draw(batch.display);
    if (isDebugged) this.#debugger.show(batch);
    if (view && isLatest) setBreakpoints(this.#editor.view, view.breakpoints);
    if (isDebugged) this.#markPause(batch);

    if (status === "input") {
      this.#isTimed = false;
      this.#reveal();
      this.#input.ask();
    } else {
      this.#input.close();
    }
    if (status !== "running") this.#output.show(this.#transcript);
    else if (batch.events.length > 0) this.#output.showSoon(this.#transcript);

    const [tone, words] = this.#describe(batch);
    if (status === "refused" || (status === "ended" && !isDebugged)) {
      this.#end(tone, words);
      this.#markFault(batch);
    } else {
      this.#status(tone, words);
    }
  }

  #describe({ status, view, exitCode, steps }: Batch): [Tone, string] {
    switch (status) {
      case "running":
        return ["busy", "Running"];
      case "input":
        return ["waiting", "Waiting for input"];
      case "paused":
        return ["waiting", view?.line ? `Paused at line ${view.line}` : "Paused"];
      case "refused":
        return ["error", `Not run, because of errors · exit code ${String(exitCode)}`];
      case "ended": {
        const time = this.#isTimed ? ` · ${((performance.now() - this.#started) / 1000).toFixed(2)} s` : "";
        return [exitCode === 0 ? "fine" : "error", `Exit code ${String(exitCode)} · ${counted(steps, "step")}${time}`];
      }
    }
  }

  /** Only after a move: a new breakpoint must not scroll the editor back to the paused line. */
  #markPause({ view, steps, exitCode }: Batch): void {
    const moment = JSON.stringify([this.#started, steps, view?.frame, exitCode]);
    if (moment !== this.#moment) this.#editor.markLine(view?.line ?? undefined, exitCode ? "faulted" : "paused");
    this.#moment = moment;
  }

  #markFault({ events }: Batch): void {
    const last = events.at(-1);
    const { doc } = this.#editor.view.state;
    if (last?.stream !== "diagnostic" || last.diagnostic.level !== "fault" || !last.diagnostic.range) return;
    this.#editor.markLine(doc.lineAt(Math.min(last.diagnostic.range.from, doc.length)).number, "faulted");
  }

  #fail(message: string): void {
    this.#transcript.addFailure(message);
    this.#end("error", "Could not run");
  }

  #end(tone: Tone, words: string): void {
    this.#session?.close();
    this.#session = undefined;
    this.#input.close();
    this.#debugger.setOpen(false);
    this.#editor.markLine(undefined);
    this.#output.show(this.#transcript);
    enable(byId("stop"), false);
    this.#status(tone, words);
  }

  #status(tone: Tone, words: string): void {
    const status = byId("status");
    status.dataset["tone"] = tone;
    // A screen reader would say it again at every batch.
    if (status.textContent !== words) status.textContent = words;
  }
}
