// Indentation by a rule that suits every language well enough: brackets and a closing colon open a level.

import { type IndentContext, indentOnInput, indentService, indentUnit } from "@codemirror/language";
import { EditorState, type Extension } from "@codemirror/state";

function indentation(context: IndentContext, at: number): number {
  const { doc } = context.state;
  let above = doc.lineAt(at);
  let text = context.simulatedBreak === at ? doc.sliceString(above.from, at) : "";
  while (context.simulatedBreak !== at && !text.trim() && above.number > 1) {
    above = doc.line(above.number - 1);
    text = above.text;
  }
  const opens = /[{([:]$/.test(text.trimEnd());
  const closes = /^\s*[})\]]/.test(context.textAfterPos(at));
  const indent = context.countColumn(/^\s*/.exec(text)?.[0] ?? "");
  return Math.max(indent + context.unit * (Number(opens) - Number(closes)), 0);
}

/** Follows the text's own unit, if it has one. */
export function indenting(text: string): Extension {
  return [
    indentUnit.of(/^(\t| {2}| {4})\S/m.exec(text)?.[1] ?? "    "),
    indentService.of(indentation),
    indentOnInput(),
    EditorState.languageData.of(() => [{ indentOnInput: /^\s*\}$/ }]),
  ];
}
