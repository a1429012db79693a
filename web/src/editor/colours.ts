// Highlighting, by didact's own scanner and checker.

import type { EditorState, Extension } from "@codemirror/state";
import { Decoration, type EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";

import type { Client } from "../engine/client.ts";
import type { File } from "../engine/protocol.ts";
import { Layer } from "./layer.ts";

/** Marking a longer text would hold up typing. */
const MOST_CHARACTERS = 500_000;

const layer = new Layer();

/** Whether the text or its options have changed. */
export type IsStale = (update: ViewUpdate) => boolean;

export function colours(
  analyst: Client,
  fileOf: (state: EditorState) => File,
  isStale: IsStale = () => false,
): Extension {
  class Painter {
    readonly #view: EditorView;
    #isAsking = false;
    #version = 0;
    #isGone = false;

    constructor(view: EditorView) {
      this.#view = view;
      void this.#paint();
    }

    update(update: ViewUpdate): void {
      if (!isStale(update)) return;
      this.#version++;
      if (!this.#isAsking) void this.#paint();
    }

    destroy(): void {
      this.#isGone = true;
    }

    /** One question is open at a time, so fast typing builds no queue. */
    async #paint(): Promise<void> {
      const [{ state }, version] = [this.#view, this.#version];
      if (state.doc.length > MOST_CHARACTERS) return;
      this.#isAsking = true;
      const found = await analyst.ask("colours", { file: fileOf(state) }).catch(() => []);
      this.#isAsking = false;
      if (this.#isGone) return;
      if (version !== this.#version) return this.#paint();
      const marks = found
        .filter(([from, to]) => from < to)
        .map(([from, to, colour]) => Decoration.mark({ class: `colour-${colour}` }).range(from, to));
      layer.show(this.#view, marks);
    }
  }
  return [layer.extension, ViewPlugin.fromClass(Painter)];
}
