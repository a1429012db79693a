// A program's input: the text that is prepared for it, or lines that are typed when it waits.

import type { Workspace } from "../program/workspace.ts";
import { byId, counted, onPress } from "../ui/dom.ts";

export class Input {
  readonly #form = byId("typed-form");
  readonly #field = byId("typed", HTMLInputElement);

  constructor(workspace: Workspace, send: (text: string, ended: boolean) => void) {
    const box = byId("input", HTMLTextAreaElement);
    box.oninput = () => workspace.change("input", box.value);
    workspace.watch((change) => {
      const { input } = workspace.program;
      if (change === "opened") [box.value, byId("input-box", HTMLDetailsElement).open] = [input, input !== ""];
      byId("input-summary").textContent = input
        ? counted(input.trimEnd().split("\n").length, "line")
        : "typed when asked for";
    });

    const submit = (ended: boolean): void => {
      send(this.#field.value + (ended ? "" : "\n"), ended);
      this.#field.value = "";
    };
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      submit(false);
    };
    onPress("end-input", () => submit(true));
    // A field of one line would turn the line ends of a pasted text into spaces.
    this.#field.onpaste = (event) => {
      const lines = (event.clipboardData?.getData("text/plain") ?? "").split(/\r?\n/);
      if (lines.length < 2) return;
      event.preventDefault();
      const rest = lines.pop() ?? "";
      send(`${this.#field.value}${lines.join("\n")}\n`, false);
      this.#field.value = rest;
    };
  }

  ask(): void {
    if (!this.#form.hidden) return;
    this.#form.hidden = false;
    this.#field.focus();
  }

  close(): void {
    if (this.#form.contains(document.activeElement)) byId("output").focus();
    this.#form.hidden = true;
  }
}
