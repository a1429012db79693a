// A panel that drops from its button. The browser closes it on Escape or a click elsewhere.

import { byId } from "./dom.ts";

const MARGIN = 8;

/** `fill` is called each time, before it opens. */
export function popover(id: string, fill: () => void): HTMLElement {
  const [panel, button] = [byId(id), byId(`${id}-button`)];
  panel.addEventListener("beforetoggle", ({ newState }) => {
    if (newState !== "open") return;
    fill();
    const { left, bottom } = button.getBoundingClientRect();
    panel.style.setProperty("--left", `${left}px`);
    panel.style.setProperty("--top", `${bottom + MARGIN}px`);
  });
  panel.addEventListener("toggle", ({ newState }) => {
    if (newState === "open") panel.querySelector<HTMLElement>("button, input")?.focus();
  });
  panel.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget instanceof Node && relatedTarget !== button && !panel.contains(relatedTarget))
      panel.hidePopover();
  });
  return panel;
}
