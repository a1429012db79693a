// The language's options, and the size of the display.

import type { Kind } from "../program/kinds.ts";
import { MOST_SIDE, parseSize } from "../program/program.ts";
import type { Workspace } from "../program/workspace.ts";
import { byId, element, prose } from "./dom.ts";
import { popover } from "./popover.ts";

export function setUpOptions(workspace: Workspace): void {
  const list = byId("option-list");
  const size = byId("size", HTMLInputElement);
  const row = ({ name, about }: Kind["options"][number]): HTMLElement => {
    const box = element("input", { type: "checkbox", name, checked: workspace.program.options.includes(name) });
    return element(
      "label",
      { className: "option" },
      box,
      element("b", {}, name),
      element("small", {}, ...prose(about)),
    );
  };
  const judgeSize = (): void => {
    size.ariaInvalid = String(!parseSize(size.value));
  };

  popover("options", () => {
    const { title, options } = workspace.kind;
    list.replaceChildren(...(options.length > 0 ? [element("h2", {}, title), ...options.map(row)] : []));
    size.value = workspace.program.size.join("x");
    judgeSize();
  });
  list.onchange = () => {
    workspace.change(
      "options",
      [...list.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.name),
    );
  };
  byId("size-help").textContent =
    `Width x height, up to ${MOST_SIDE} a side. For programs that draw, from their next run.`;
  size.oninput = () => {
    judgeSize();
    const parsed = parseSize(size.value);
    if (parsed) workspace.change("size", parsed);
  };
  workspace.watch(() => {
    const { enable = [], disable = [] } = workspace.file;
    byId("options-changed").textContent = String(enable.length + disable.length || "");
  });
}
