// The ways by which a program gets into the editor. None of them loses the one that was there.

import type { Client } from "../engine/client.ts";
import { byId, messageOf } from "../ui/dom.ts";
import { notify } from "../ui/notice.ts";
import { readText } from "./files.ts";
import type { Kind } from "./kinds.ts";
import { LINK_PREFIX, fromFragment } from "./link.ts";
import { type Example, type Program, fileOf, newProgram } from "./program.ts";
import type { Workspace } from "./workspace.ts";

/** A longer text is not tried in every language. */
const MOST_GUESSED = 200_000;

export class Opener {
  readonly #workspace: Workspace;
  readonly #analyst: Client;
  readonly #examples: Example[];

  constructor(workspace: Workspace, analyst: Client, examples: Example[]) {
    this.#workspace = workspace;
    this.#analyst = analyst;
    this.#examples = examples;
  }

  /** Goes to the user's latest program of a kind. Without one, a language shows an example and a machine is ready for a paste. */
  kind(kind: Kind): void {
    const workspace = this.#workspace;
    const { program: left, id } = workspace;
    const fits = ({ program }: { program: Program }): boolean => program.kind === kind.key;
    const own = workspace.own.find(fits);
    const example = kind.language ? this.#examples.find(fits) : undefined;
    if (own) workspace.adopt(own.program);
    else workspace.visit(example?.program ?? newProgram(kind));
    if (id !== undefined && left.text.trim()) this.#offer(`${left.name} is kept under Programs.`, left, kind);
  }

  async link(): Promise<void> {
    const fragment = location.hash;
    if (!fragment.startsWith(LINK_PREFIX)) return;
    // Or a reload would bring back the link's text in place of the changed one.
    history.replaceState(null, "", location.pathname + location.search);
    try {
      this.#workspace.adopt(await fromFragment(fragment, this.#workspace.kinds));
      notify(`Opened ${this.#workspace.program.name} from a link.`);
    } catch (error) {
      notify(`This link cannot be opened: ${messageOf(error)}.`, "error");
    }
  }

  async file(file: File): Promise<void> {
    const workspace = this.#workspace;
    try {
      const text = await readText(file);
      const named = workspace.kinds.ofFile(file.name, workspace.kind);
      const kind = named?.language ? named : ((await this.#recognise(text)) ?? named ?? (await this.#guess(text)));
      // A new version of a file most likely needs the same options and input.
      const settings = kind === workspace.kind && workspace.id !== undefined ? workspace.program : newProgram(kind);
      workspace.adopt({ ...settings, name: file.name, text });
    } catch (error) {
      notify(`${file.name} cannot be opened: ${messageOf(error)}.`, "error");
    }
  }

  /**
   * Takes a text that is pasted in place of the whole program. `replace` puts it into the editor, at once. If it then
   * proves to be of another kind, the old text gets its place back.
   */
  async pasted(text: string, replace?: () => void): Promise<void> {
    const workspace = this.#workspace;
    const { program: old, kind: oldKind } = workspace;
    const isEdit = replace && workspace.id !== undefined;
    if (isEdit) replace();
    else workspace.adopt(newProgram(oldKind, text));

    const { program, id } = workspace;
    const kind = (await this.#recognise(text)) ?? (await this.#guess(text));
    if (kind === oldKind || workspace.program !== program) return;
    if (isEdit) workspace.change("text", old.text);
    else if (id) workspace.remove(id);
    workspace.adopt(newProgram(kind, text));
    this.#offer(`Opened as ${kind.title}.`, program, oldKind);
  }

  listen(): void {
    const picker = byId("file-picker", HTMLInputElement);
    byId("open").onclick = () => picker.click();
    picker.onchange = () => {
      if (picker.files?.[0]) void this.file(picker.files[0]);
      picker.value = "";
    };
    // These capture, or the editor would insert a dropped file at the pointer.
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        event.stopPropagation();
        document.body.classList.toggle("dropping", type === "dragover");
        if (type === "drop" && event.dataTransfer.files[0]) void this.file(event.dataTransfer.files[0]);
      };
      addEventListener(type, listener, { capture: true });
    }
    addEventListener("hashchange", () => void this.link());
    addEventListener("paste", ({ target, clipboardData }) => {
      const text = clipboardData?.getData("text/plain");
      if (!text || (target instanceof Element && target.closest("input, textarea, .cm-editor, dialog"))) return;
      void this.pasted(text);
    });
  }

  #offer(message: string, { text, name, input, size }: Program, kind: Kind): void {
    const run = (): void => this.#workspace.adopt({ ...newProgram(kind, text, name), input, size });
    notify(message, { label: `Read it as ${kind.title}`, run });
  }

  async #recognise(text: string): Promise<Kind | undefined> {
    const machine = await this.#analyst.ask("recognise", { text }).catch(() => null);
    return this.#workspace.kinds.ofMachine(machine);
  }

  /** The first kind in which a text has no errors. The open kind is tried first, and is also the last resort. */
  async #guess(text: string): Promise<Kind> {
    const { kind: open, kinds, program } = this.#workspace;
    for (const kind of text.length > MOST_GUESSED ? [] : new Set([open, ...kinds.all])) {
      const file = fileOf({ ...(kind === open ? program : newProgram(kind)), text }, kind);
      const found = await this.#analyst.ask("check", { file }).catch(() => undefined);
      if (found?.every(({ level }) => level !== "error")) return kind;
    }
    return open;
  }
}
