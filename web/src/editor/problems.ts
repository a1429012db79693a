// Diagnostics in the text, with their fixes.

import { type Diagnostic as Mark, forEachDiagnostic, linter, nextDiagnostic, openLintPanel } from "@codemirror/lint";
import type { EditorState, Extension, Text } from "@codemirror/state";
import { type EditorView, keymap } from "@codemirror/view";

import type { Client } from "../engine/client.ts";
import type { Diagnostic, File } from "../engine/protocol.ts";
import { counted, element, messageOf, prose } from "../ui/dom.ts";
import type { IsStale } from "./colours.ts";

const MOST_MARKS = 200;

function mark({ level, message, range, notes, help, fixes }: Diagnostic, checked: Text): Mark {
  const remarks = [...notes, ...(help && !fixes.some(({ title }) => title === help) ? [help] : [])];
  return {
    ...(range ?? { from: 0, to: 0 }),
    severity: level === "warning" ? "warning" : "error",
    message,
    renderMessage: () =>
      element("span", {}, ...prose(message), ...remarks.map((text) => element("small", {}, ...prose(text)))),
    actions: fixes.map(({ title, edits }) => ({
      name: title.replace(/`([^`]+)`/g, "‘$1’"),
      apply(view) {
        if (!view.state.doc.eq(checked)) return;
        view.dispatch({
          changes: edits.map(({ from, to, text }) => ({ from, to, insert: text })),
          userEvent: "input.fix",
        });
        view.focus();
      },
    })),
  };
}

function applyFix(view: EditorView): boolean {
  const line = view.state.doc.lineAt(view.state.selection.main.head);
  const here: Mark[] = [];
  forEachDiagnostic(view.state, (own, from, to) => {
    if (from <= line.to && to >= line.from && own.actions?.length) here.push(own);
  });
  here[0]?.actions?.[0]?.apply(view, here[0].from, here[0].to);
  return true;
}

export function problems(analyst: Client, fileOf: (state: EditorState) => File, isStale: IsStale): Extension {
  const check = async ({ state }: EditorView): Promise<Mark[]> => {
    if (state.doc.length === 0) return [];
    try {
      const found = await analyst.ask("check", { file: fileOf(state) });
      return found.slice(0, MOST_MARKS).map((own) => mark(own, state.doc));
    } catch (error) {
      return [{ from: 0, to: 0, severity: "error", message: messageOf(error) }];
    }
  };
  return [
    linter(check, { delay: 300, needsRefresh: isStale }),
    keymap.of([
      { key: "Alt-Enter", run: applyFix },
      { key: "F2", run: nextDiagnostic },
      { key: "Mod-Shift-m", run: openLintPanel, preventDefault: true },
    ]),
  ];
}

export function summary(state: EditorState): { level: string; text: string } {
  const levels: string[] = [];
  forEachDiagnostic(state, ({ severity }) => levels.push(severity));
  const present = ["error", "warning"].filter((level) => levels.includes(level));
  const text = present.map((level) => counted(levels.filter((own) => own === level).length, level)).join(", ");
  return { level: present[0] ?? "fine", text: text || "No problems" };
}
