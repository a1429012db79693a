// The tabs of the pane beside the source.

import type { StageName } from "../engine/protocol.ts";
import { byId } from "./dom.ts";
import { arrowKeys } from "./keys.ts";

export type Tab = "run" | StageName;

export class Tabs {
  readonly #tabs = [...byId("tabs").querySelectorAll("button")];
  readonly #onSelect: (tab: Tab) => void;

  constructor(onSelect: (tab: Tab) => void) {
    this.#onSelect = onSelect;
    for (const tab of this.#tabs) tab.onfocus = tab.onclick = () => this.select(tab.value as Tab);
    arrowKeys(byId("tabs"), "button", ["ArrowLeft", "ArrowRight"]);
  }

  select(name: Tab): void {
    for (const tab of this.#tabs) {
      const isChosen = tab.value === name;
      if (isChosen && tab.ariaSelected === "true") return;
      tab.ariaSelected = String(isChosen);
      tab.tabIndex = isChosen ? 0 : -1;
    }
    byId("run-panel").hidden = name !== "run";
    byId("stage-panel").hidden = name === "run";
    byId("stage-panel").setAttribute("aria-labelledby", `tab-${name}`);
    this.#onSelect(name);
  }

  /** Assembly has no stages. */
  offerStages(areOffered: boolean): void {
    for (const tab of this.#tabs) tab.hidden = tab.value !== "run" && !areOffered;
    if (!areOffered) this.select("run");
  }

  focus(): void {
    this.#tabs.find((tab) => tab.ariaSelected === "true")?.focus();
  }
}
