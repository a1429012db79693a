// Colours for the tables and trees that `didact show` writes.

import { Decoration, MatchDecorator, ViewPlugin, type ViewUpdate } from "@codemirror/view";

const PARTS: [colour: string, pattern: RegExp][] = [
  ["string", /`[^`]*`/],
  ["guide", /[│├└─]+/],
  ["comment", /@\d+:\d+|^\d+:\d+|^place .*/],
  ["function", /(?<=^|[─:] )[A-Z][a-z]\w*/],
  ["type", /(?<= : )\S+/],
];

const decorator = new MatchDecorator({
  regexp: new RegExp(PARTS.map(([, pattern]) => `(${pattern.source})`).join("|"), "g"),
  decoration: (match) => Decoration.mark({ class: `colour-${PARTS.find((_, at) => match[at + 1])?.[0] ?? ""}` }),
});

export const outlineColours = ViewPlugin.define(
  (view) => ({
    marks: decorator.createDeco(view),
    update(update: ViewUpdate) {
      this.marks = decorator.updateDeco(update, this.marks);
    },
  }),
  { decorations: ({ marks }) => marks },
);
