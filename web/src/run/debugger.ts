// The debugger's buttons, panes and command line.

import type { State, View } from "../engine/protocol.ts";
import { byId, element, enable, onPress, prose } from "../ui/dom.ts";

const MOST_LOG_LINES = 300;
const MOST_ROWS = 500;

/** Each is the id of a button too. */
const FORWARDS = ["continue", "next", "step", "finish"];
const BACKWARDS = ["back", "reverse-continue"];

export interface Controls {
  command(line: string): void;
  pause(): void;
  quit(): void;
}

export class Debugger {
  readonly #controls: Controls;
  readonly #log = byId("debug-log");
  readonly #field = byId("command", HTMLInputElement);
  readonly #history: string[] = [];
  #recalled = 0;
  #isStill = false;

  constructor(controls: Controls) {
    this.#controls = controls;
    for (const line of [...FORWARDS, ...BACKWARDS, "restart"]) onPress(line, () => controls.command(line));
    onPress("pause", () => controls.pause());
    byId("command-form").onsubmit = (event) => {
      event.preventDefault();
      this.#enter(this.#field.value.trim());
    };
    this.#field.onkeydown = (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      this.#recalled = Math.min(Math.max(this.#recalled + step, 0), this.#history.length);
      this.#field.value = this.#history[this.#recalled] ?? "";
    };
  }

  setOpen(isOpen: boolean): void {
    if (!isOpen && document.activeElement?.closest(".debug-only")) byId("debug").focus();
    for (const part of document.querySelectorAll<HTMLElement>(".debug-only")) part.hidden = !isOpen;
    byId("run-panel").classList.toggle("debugging", isOpen);
    for (const id of ["debug-log", "variables", "frames", "instruction", "machine-state"]) byId(id).replaceChildren();
    this.#allow("running", false);
  }

  show({ status, events, view }: State): void {
    for (const event of events) if ("text" in event) this.#say(event.stream, event.text);
    this.#allow(status, view?.canGoBack ?? false);
    if (view) this.#inspect(view);
  }

  #allow(status: State["status"], canGoBack: boolean): void {
    this.#isStill = status === "paused" || status === "ended";
    for (const id of FORWARDS) enable(byId(id), status === "paused");
    for (const id of BACKWARDS) enable(byId(id), this.#isStill && canGoBack);
    enable(byId("restart"), this.#isStill);
    enable(byId("pause"), !this.#isStill);
    byId("run-panel").classList.toggle("moving", status === "running");
  }

  #enter(line: string): void {
    if (/^(q|quit|exit)$/.test(line)) {
      this.#controls.quit();
    } else if (this.#isStill) {
      this.#say("typed", `› ${line}`);
      this.#controls.command(line);
    } else {
      this.#say("refusal", "the program is not paused");
      return;
    }
    if (line && line !== this.#history.at(-1)) this.#history.push(line);
    this.#recalled = this.#history.length;
    this.#field.value = "";
  }

  #say(className: string, text: string): void {
    this.#log.append(element("div", { className }, text));
    if (this.#log.childElementCount > MOST_LOG_LINES) this.#log.firstElementChild?.remove();
    requestAnimationFrame(() => (this.#log.scrollTop = this.#log.scrollHeight));
  }

  #inspect(view: View): void {
    this.#showVariables(view.variables);
    this.#showFrames(view);
    byId("instruction").textContent = view.instruction.replace("    ", "\n");
    byId("machine-state").textContent = view.machine.slice(0, MOST_ROWS).join("\n");
  }

  #showVariables(variables: View["variables"]): void {
    const table = byId("variables", HTMLTableElement);
    const before = new Map([...table.rows].map(({ cells }) => [cells[0]?.textContent, cells[1]?.textContent]));
    const row = ([name, value]: [string, string]): HTMLElement => {
      const className = before.has(name) && before.get(name) !== value ? "changed" : "";
      return element("tr", { className }, element("th", { scope: "row" }, name), element("td", {}, value));
    };
    table.replaceChildren(...variables.slice(0, MOST_ROWS).map(row));
  }

  #showFrames({ frames, frame, depth }: View): void {
    const list = byId("frames");
    const hadFocus = list.contains(document.activeElement);
    const buttons = frames.map(({ name, line }, index) => {
      const onclick = (): void => {
        if (this.#isStill) this.#controls.command(`frame ${index}`);
      };
      const label = [element("span", {}, ...prose(name)), element("small", {}, line === null ? "" : `line ${line}`)];
      return element("button", { className: "frame", ariaCurrent: String(index === frame), onclick }, ...label);
    });
    const more = depth - frames.length;
    list.replaceChildren(...buttons, more > 0 ? element("small", {}, `and ${more.toLocaleString("en")} more`) : "");
    if (hadFocus) buttons[frame]?.focus();
  }
}
