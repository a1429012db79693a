// A set of decorations that is replaced as a whole, and meanwhile moves with the text.

import { type Range, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";

export class Layer {
  readonly #replace = StateEffect.define<DecorationSet>();

  readonly extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (old, { effects, changes }) =>
      effects.findLast((effect) => effect.is(this.#replace))?.value ?? old.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });

  /** Scrolls to `reveal`, if that is out of sight. */
  show(view: EditorView, ranges: Range<Decoration>[], reveal?: number): void {
    if (ranges.length === 0 && view.state.field(this.extension).size === 0) return;
    const scroll = reveal === undefined ? [] : [EditorView.scrollIntoView(reveal, { yMargin: 60 })];
    view.dispatch({ effects: [this.#replace.of(Decoration.set(ranges, true)), ...scroll] });
  }
}
