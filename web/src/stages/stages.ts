// A stage of the compilation beside the source. It is a read-only editor, so it can be searched and walked by keys.

import { EditorState } from "@codemirror/state";
import { Decoration, EditorView, lineNumbers } from "@codemirror/view";

import { base, emptyView, pointing } from "../editor/base.ts";
import { colours } from "../editor/colours.ts";
import type { Editor } from "../editor/editor.ts";
import { Layer } from "../editor/layer.ts";
import type { Client } from "../engine/client.ts";
import type { Stage, StageName } from "../engine/protocol.ts";
import { download } from "../program/files.ts";
import { type Program, newProgram } from "../program/program.ts";
import type { Workspace } from "../program/workspace.ts";
import { byId, element, enable, messageOf, onPress } from "../ui/dom.ts";
import { report } from "../ui/report.ts";
import { type Placed, counterparts, placed } from "./counterpart.ts";
import { outlineColours } from "./outline.ts";

const TYPING_PAUSE = 250;
const MOST_LIT = 2000;
const MOST_REPORTS = 20;

export class Stages {
  readonly #workspace: Workspace;
  readonly #analyst: Client;
  readonly #editor: Editor;
  readonly #view = emptyView(byId("stage"));
  readonly #lit = new Layer();
  readonly #machine = byId("machine", HTMLSelectElement);
  readonly #optimise = byId("optimise", HTMLInputElement);
  #stage: StageName | undefined;
  /** Until the user chooses a machine, didact takes the one that suits the language's options. */
  #chosen: string | undefined;
  /** Empty while what is shown is out of date. */
  #places: Placed[] = [];
  #assembly: Program | undefined;
  #version = 0;

  constructor(workspace: Workspace, analyst: Client, editor: Editor) {
    this.#workspace = workspace;
    this.#analyst = analyst;
    this.#editor = editor;
    workspace.watch((change) => {
      if (change === "opened") this.#offerMachines();
      if (change === "opened" || change === "options") this.#refresh();
      if (change === "text") this.#refresh(TYPING_PAUSE);
    });
    editor.onPoint = (at) => this.#pointInSource(at);
    this.#optimise.onchange = () => this.#refresh();
    this.#machine.onchange = () => {
      this.#chosen = this.#machine.value;
      this.#refresh();
    };
    onPress("edit-assembly", () => {
      if (this.#assembly) workspace.adopt(this.#assembly);
      editor.view.focus();
    });
    onPress("download-assembly", () => this.#assembly && download(this.#assembly.name, this.#assembly.text));
  }

  show(stage: StageName | undefined): void {
    this.#stage = stage;
    for (const part of byId("stage-tools").querySelectorAll<HTMLElement>("[data-stages]")) {
      part.hidden = !part.dataset["stages"]?.split(" ").includes(stage ?? "");
    }
    this.#refresh();
  }

  #offerMachines(): void {
    const { kind, kinds } = this.#workspace;
    this.#machine.replaceChildren(
      ...kind.machines.map((name) => new Option(kinds.ofMachine(name)?.title ?? name, name)),
    );
    this.#chosen = kind.machines.find((name) => name === this.#chosen);
    if (this.#chosen) this.#machine.value = this.#chosen;
  }

  #refresh(delay = 0): void {
    const [stage, version] = [this.#stage, ++this.#version];
    this.#places = [];
    this.#editor.light(undefined);
    if (!stage || !this.#workspace.kind.language) return;
    byId("stage-panel").ariaBusy = "true";
    const ask = async (): Promise<void> => {
      if (version !== this.#version) return;
      const question = {
        file: this.#workspace.file,
        stage,
        machine: this.#chosen,
        optimize: this.#optimise.checked && (stage === "typed" || stage === "code"),
      };
      const answer = await this.#analyst.ask("stage", question).catch(messageOf);
      if (version !== this.#version) return;
      if (typeof answer === "string") this.#render({ lines: [], diagnostics: [] }, answer, false);
      else
        this.#render(
          answer,
          answer.diagnostics.length > 0
            ? "The program's errors stop it before this stage."
            : "There is nothing to show.",
          delay > 0,
        );
    };
    setTimeout(() => void ask(), delay);
  }

  #render(stage: Stage, excuse: string, keepsScroll: boolean): void {
    const text = stage.lines.map(([line]) => line).join("\n");
    const { kinds, program } = this.#workspace;
    const machine = kinds.ofMachine(stage.machine);
    if (stage.machine) this.#machine.value = stage.machine;
    this.#assembly = machine && {
      ...newProgram(machine, `${text}\n`, program.name),
      input: program.input,
      size: program.size,
    };
    for (const id of ["edit-assembly", "download-assembly"]) enable(byId(id), machine !== undefined);

    const errors = stage.diagnostics.filter(({ level }) => level === "error").slice(0, MOST_REPORTS);
    const reports = errors.map((error) => report(error, (range) => this.#editor.select(range)));
    byId("stage-errors").replaceChildren(element("p", {}, excuse), ...reports);
    byId("stage-errors").hidden = text !== "";
    byId("stage").hidden = text === "";

    const extensions = [
      base("Stage"),
      EditorState.readOnly.of(true),
      // A phone need not offer its keyboard.
      EditorView.contentAttributes.of({ inputmode: "none" }),
      this.#lit.extension,
      pointing((at) => this.#pointInStage(at)),
      machine
        ? [lineNumbers(), colours(this.#analyst, () => ({ name: "", text, machine: stage.machine }))]
        : outlineColours,
    ];
    const top = keepsScroll ? this.#view.scrollDOM.scrollTop : 0;
    this.#view.setState(EditorState.create({ doc: text, extensions }));
    this.#view.scrollDOM.scrollTop = top;
    this.#places = placed(stage);
    byId("stage-panel").ariaBusy = "false";
    const source = this.#editor.view;
    if (source.hasFocus) this.#pointInSource(source.state.selection.main.head);
  }

  #pointInSource(at: number | undefined): void {
    if (this.#places.length === 0) return;
    const line = this.#editor.view.state.doc.lineAt(at ?? 0);
    const { near, exact } = counterparts(at === undefined ? [] : this.#places, at ?? 0, line);
    this.#editor.light(undefined);
    this.#light(near, exact, true);
  }

  #pointInStage(at: number | undefined): void {
    if (this.#places.length === 0) return;
    const line = at === undefined ? undefined : this.#view.state.doc.lineAt(at).number;
    const place = this.#places.find((own) => own.line === line);
    this.#editor.light(place);
    this.#light(
      this.#places.filter(({ from, to }) => from === place?.from && to === place.to),
      place ? [place] : [],
      false,
    );
  }

  #light(near: Placed[], exact: Placed[], reveals: boolean): void {
    const marks = (lines: Placed[], name: string) =>
      lines
        .slice(0, MOST_LIT)
        .map(({ line }) => Decoration.line({ class: name }).range(this.#view.state.doc.line(line).from));
    const all = [...marks(exact, "line-lit"), ...marks(near, "line-near")];
    this.#lit.show(this.#view, all, reveals ? all[0]?.from : undefined);
  }
}
