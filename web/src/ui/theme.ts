// Light or dark: as the system has it, unless the user has chosen the other.

import { forget, recall, store } from "../program/storage.ts";
import { onPress } from "./dom.ts";

const KEY = "theme";

export function setUpTheme(): void {
  const { dataset } = document.documentElement;
  const stored = recall(KEY);
  if (stored === "light" || stored === "dark") dataset[KEY] = stored;
  onPress("theme", () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const chosen = (dataset[KEY] ?? system) === "dark" ? "light" : "dark";
    dataset[KEY] = chosen;
    if (chosen === system) forget(KEY);
    else store(KEY, chosen);
  });
}
