// Breakpoints in the gutter. They move with their lines.

import { type EditorState, type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { type BlockInfo, type EditorView, GutterMarker, gutter, keymap, lineNumbers } from "@codemirror/view";

const dot = new (class extends GutterMarker {
  override elementClass = "breakpoint";
})();

const replace = StateEffect.define<number[]>();

const field = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty as RangeSet<GutterMarker>,
  update(old, { effects, changes, newDoc }) {
    const lines = effects.find((effect) => effect.is(replace))?.value;
    if (!lines && changes.empty) return old;
    const starts = lines
      ? lines.filter((line) => line <= newDoc.lines).map((line) => newDoc.line(line).from)
      : offsets(old)
          .filter((at) => changes.touchesRange(at, at + 1) !== "cover")
          .map((at) => newDoc.lineAt(changes.mapPos(at, 1)).from);
    return RangeSet.of(
      [...new Set(starts)].map((at) => dot.range(at)),
      true,
    );
  },
});

function offsets(set: RangeSet<GutterMarker>): number[] {
  const found: number[] = [];
  set.between(0, Infinity, (from) => void found.push(from));
  return found;
}

export function breakpointLines(state: EditorState): number[] {
  return offsets(state.field(field)).map((at) => state.doc.lineAt(at).number);
}

export function setBreakpoints(view: EditorView, lines: number[]): void {
  view.dispatch({ effects: replace.of(lines) });
}

/** The line numbers too, since a finger cannot hit the dots' own narrow column. */
export function breakpoints(onToggle: () => void): Extension {
  const toggle = (view: EditorView, at: number): boolean => {
    const [lines, { number }] = [breakpointLines(view.state), view.state.doc.lineAt(at)];
    setBreakpoints(view, lines.includes(number) ? lines.filter((line) => line !== number) : [...lines, number]);
    onToggle();
    return true;
  };
  const domEventHandlers = { mousedown: (view: EditorView, line: BlockInfo) => toggle(view, line.from) };
  return [
    field,
    gutter({
      class: "breakpoints",
      markers: (view) => view.state.field(field),
      renderEmptyElements: true,
      domEventHandlers,
    }),
    lineNumbers({ domEventHandlers }),
    keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main.head) }]),
  ];
}
