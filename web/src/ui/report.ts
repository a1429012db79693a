// A diagnostic as the command line shows it, with a way to its place.

import type { Diagnostic, Range } from "../engine/protocol.ts";
import { element } from "./dom.ts";

export type Reported = Pick<Diagnostic, "level" | "rendered" | "range">;

export function report({ level, rendered, range }: Reported, select: (range: Range) => void): HTMLElement {
  const [headline = "", ...rest] = rendered.trimEnd().split("\n");
  const head = range
    ? element(
        "button",
        { className: "headline", title: "Show it in the editor", onclick: () => select(range) },
        headline,
      )
    : element("b", { className: "headline" }, headline);
  return element("div", { className: `report ${level}` }, head, element("pre", {}, rest.join("\n")));
}
