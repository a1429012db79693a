// What the editor knows of names: hover, completion and going to a definition.

import { type CompletionSource, acceptCompletion, autocompletion } from "@codemirror/autocomplete";
import type { EditorState, Extension } from "@codemirror/state";
import { EditorView, type Tooltip, activateHover, closeHoverTooltips, hoverTooltip, keymap } from "@codemirror/view";

import type { Client } from "../engine/client.ts";
import type { File } from "../engine/protocol.ts";
import { element, prose } from "../ui/dom.ts";

export function names(analyst: Client, fileOf: (state: EditorState) => File): Extension {
  // If didact cannot answer, the diagnostics say why.
  const ask = <Name extends "hover" | "complete" | "definition">(name: Name, state: EditorState, at: number) =>
    analyst.ask(name, { file: fileOf(state), at }).catch(() => null);

  const hover = async ({ state }: EditorView, at: number): Promise<Tooltip | null> => {
    const found = await ask("hover", state, at);
    if (!found) return null;
    const parts = found.meanings.flatMap(({ signature, about }) => [
      element("pre", {}, signature),
      element("p", {}, ...prose(about)),
    ]);
    return {
      pos: found.from,
      end: found.to,
      above: true,
      create: () => ({ dom: element("div", { className: "meaning" }, ...parts) }),
    };
  };

  const complete: CompletionSource = async (context) => {
    if (!context.explicit && !context.matchBefore(/[A-Za-z_]\w*[.@]?/)) return null;
    const found = await ask("complete", context.state, context.pos);
    if (!found) return null;
    // After a finished word, Enter must start a line.
    const typed = context.state.sliceDoc(found.from, context.pos);
    if (!context.explicit && found.items.some(({ text }) => text === typed)) return null;
    const options = found.items.map(({ text, sort, signature, about }, rank) => ({
      label: text,
      type: sort ?? "keyword",
      detail: signature.startsWith(text) ? signature.slice(text.length) : signature,
      info: about ? () => element("span", {}, ...prose(about)) : undefined,
      boost: -Math.min(rank / 10, 99),
    }));
    return { from: found.from, options };
  };

  const goToDefinition = (view: EditorView, at: number): boolean => {
    const { doc } = view.state;
    void ask("definition", view.state, at).then((places) => {
      const place = places?.[0];
      if (!place || view.state.doc !== doc) return;
      view.dispatch({
        selection: { anchor: place.from, head: place.to },
        effects: EditorView.scrollIntoView(place.from, { yMargin: 60 }),
      });
      view.focus();
    });
    return true;
  };

  const explain = (view: EditorView): boolean => {
    activateHover(view, view.state.selection.main.head, 1, {
      until: (change) => change.docChanged || !!change.selection,
    });
    return true;
  };
  const stopExplaining = (view: EditorView): boolean => {
    view.dispatch({ effects: closeHoverTooltips });
    return false;
  };

  return [
    hoverTooltip(hover, { hideOnChange: true }),
    autocompletion({ override: [complete], icons: false, optionClass: ({ type }) => `sort-${type ?? ""}` }),
    keymap.of([
      { key: "Tab", run: acceptCompletion },
      { key: "F12", run: (view) => goToDefinition(view, view.state.selection.main.head) },
      { key: "Mod-i", run: explain },
      { key: "Escape", run: stopExplaining },
    ]),
    EditorView.domEventHandlers({
      mousedown: (event, view) =>
        (event.ctrlKey || event.metaKey) && goToDefinition(view, view.posAtCoords(event, false)),
    }),
  ];
}
