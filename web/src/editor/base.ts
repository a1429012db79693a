// What the editor and the view of a stage have in common.

import { standardKeymap } from "@codemirror/commands";
import { search, searchKeymap } from "@codemirror/search";
import { type Extension, Prec } from "@codemirror/state";
import { EditorView, drawSelection, highlightSpecialChars, keymap } from "@codemirror/view";

/**
 * When a browser types over a selection, it keeps the old text's look in a `style` attribute, which the
 * Content-Security-Policy refuses with a complaint. So the editor makes that change itself.
 */
function typeOver({ inputType, data }: InputEvent, view: EditorView): boolean {
  const { from, to } = view.state.selection.main;
  if (inputType !== "insertText" || data === null || from === to || view.state.readOnly) return false;
  const insert = () =>
    view.state.update(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
  const handlers = view.state.facet(EditorView.inputHandler);
  if (!handlers.some((handle) => handle(view, from, to, data, insert))) view.dispatch(insert());
  return true;
}

export function emptyView(parent: HTMLElement): EditorView {
  return new EditorView({ parent, extensions: base("") });
}

export function base(label: string): Extension {
  return [
    // CodeMirror writes its rules into a style element, which the Content-Security-Policy knows by this.
    EditorView.cspNonce.of("codemirror"),
    EditorView.contentAttributes.of({ "aria-label": label }),
    EditorView.domEventHandlers({ beforeinput: typeOver }),
    highlightSpecialChars(),
    drawSelection(),
    search({ top: true }),
    Prec.low(keymap.of([...standardKeymap, ...searchKeymap])),
  ];
}

/** Reports the offset that the user points at, by the mouse or the cursor. When the mouse leaves, the cursor has its turn. */
export function pointing(report: (at: number | undefined) => void): Extension {
  const atCursor = (view: EditorView): void => report(view.hasFocus ? view.state.selection.main.head : undefined);
  return [
    EditorView.domEventObservers({
      mousemove: (event, view) => report(view.posAtCoords(event, false)),
      mouseleave: (_, view) => atCursor(view),
    }),
    EditorView.updateListener.of(({ view, selectionSet, focusChanged }) => {
      if (selectionSet || (focusChanged && view.hasFocus)) atCursor(view);
    }),
  ];
}
