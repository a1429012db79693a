// The editor of the open program, and the status line under it.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { closeLintPanel, openLintPanel } from "@codemirror/lint";
import { Annotation, EditorState, type Extension } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  type ViewUpdate,
  highlightActiveLine,
  highlightActiveLineGutter,
  keymap,
  placeholder,
} from "@codemirror/view";

import type { Client } from "../engine/client.ts";
import type { File, Range } from "../engine/protocol.ts";
import type { Opener } from "../program/opening.ts";
import type { Workspace } from "../program/workspace.ts";
import { byId, onPress } from "../ui/dom.ts";
import { base, emptyView, pointing } from "./base.ts";
import { breakpoints } from "./breakpoints.ts";
import { colours } from "./colours.ts";
import { indenting } from "./indent.ts";
import { Layer } from "./layer.ts";
import { names } from "./names.ts";
import { problems, summary } from "./problems.ts";

const optionsChanged = Annotation.define<true>();

export class Editor {
  readonly view = emptyView(byId("editor"));
  onBreakpoints: (() => void) | undefined;
  onPoint: ((at: number | undefined) => void) | undefined;

  readonly #workspace: Workspace;
  readonly #analyst: Client;
  readonly #opener: Opener;
  readonly #counterpart = new Layer();
  readonly #place = new Layer();

  constructor(workspace: Workspace, analyst: Client, opener: Opener) {
    this.#workspace = workspace;
    this.#analyst = analyst;
    this.#opener = opener;
    workspace.watch((change) => {
      if (change === "options") this.view.dispatch({ annotations: optionsChanged.of(true) });
      if (change !== "opened") return;
      this.view.setState(EditorState.create({ doc: workspace.program.text, extensions: this.#extensions() }));
      this.view.dispatch({ scrollIntoView: true });
    });
    onPress("problems", () => closeLintPanel(this.view) || openLintPanel(this.view));
  }

  /** Lights up the source of what is pointed at in a stage. */
  light(range: Range | undefined): void {
    const to = Math.min(range?.to ?? 0, this.view.state.doc.length);
    const marks = range && range.from < to ? [Decoration.mark({ class: "lit" }).range(range.from, to)] : [];
    this.#counterpart.show(this.view, marks, marks[0]?.from);
  }

  /** Marks the line where a run is paused, or has faulted. */
  markLine(line: number | undefined, why: "paused" | "faulted" = "paused"): void {
    const { doc } = this.view.state;
    const marks =
      line && line <= doc.lines ? [Decoration.line({ class: `line-${why}` }).range(doc.line(line).from)] : [];
    this.#place.show(this.view, marks, marks[0]?.from);
  }

  select({ from, to }: Range): void {
    const { length } = this.view.state.doc;
    this.view.dispatch({
      selection: { anchor: Math.min(from, length), head: Math.min(to, length) },
      scrollIntoView: true,
    });
    this.view.focus();
  }

  #extensions(): Extension {
    const { kind, program } = this.#workspace;
    const fileOf = (state: EditorState): File => ({ ...this.#workspace.file, text: state.doc.toString() });
    const isStale = (update: ViewUpdate): boolean =>
      update.docChanged || update.transactions.some((change) => change.annotation(optionsChanged));
    const invitation = kind.language ? `Write ${kind.title} here` : "Paste your compiler's output here";
    return [
      base("Program"),
      placeholder(`${invitation},\ndrop a file, or open an example.`),
      breakpoints(() => this.onBreakpoints?.()),
      this.#counterpart.extension,
      this.#place.extension,
      colours(this.#analyst, fileOf, isStale),
      problems(this.#analyst, fileOf, isStale),
      names(this.#analyst, fileOf),
      pointing((at) => this.onPoint?.(at)),
      indenting(program.text),
      history(),
      bracketMatching(),
      closeBrackets(),
      highlightActiveLine(),
      highlightActiveLineGutter(),
      EditorState.languageData.of(() => [
        { commentTokens: { line: kind.comment ?? undefined }, closeBrackets: { brackets: ["(", "[", "{"] } },
      ]),
      keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, indentWithTab]),
      EditorView.domEventHandlers({ paste: (event) => this.#paste(event) }),
      EditorView.updateListener.of((update) => this.#updated(update)),
    ];
  }

  /** A text that takes the place of the whole program may be of another kind. */
  #paste(event: ClipboardEvent): boolean {
    const { doc, selection } = this.view.state;
    const text = event.clipboardData?.getData("text/plain");
    if (!text || (doc.sliceString(0, selection.main.from) + doc.sliceString(selection.main.to)).trim()) return false;
    void this.#opener.pasted(text, () => {
      this.view.dispatch(this.view.state.replaceSelection(text), { userEvent: "input.paste", scrollIntoView: true });
    });
    return true;
  }

  #updated({ state, docChanged }: ViewUpdate): void {
    if (docChanged) this.#workspace.change("text", state.doc.toString());
    const { head } = state.selection.main;
    const line = state.doc.lineAt(head);
    byId("cursor").textContent = `${line.number}:${head - line.from + 1}`;
    const [button, { level, text }] = [byId("problems"), summary(state)];
    button.dataset["level"] = level;
    if (button.textContent !== text) button.textContent = text;
  }
}
