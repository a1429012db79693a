// The chooser of languages, and the menus of examples and of the user's programs.

import { download } from "../program/files.ts";
import type { Kind } from "../program/kinds.ts";
import type { Opener } from "../program/opening.ts";
import { type Example, newProgram } from "../program/program.ts";
import type { Entry, Workspace } from "../program/workspace.ts";
import { byId, counted, element, onPress, prose } from "./dom.ts";
import { arrowKeys } from "./keys.ts";
import { notify } from "./notice.ts";
import { popover } from "./popover.ts";

function item(title: string, about: string, onclick: () => void): HTMLButtonElement {
  return element(
    "button",
    { className: "item", onclick },
    element("b", {}, title),
    element("small", {}, ...prose(about)),
  );
}

function menu(id: string, fill: () => void): void {
  const panel = popover(id, fill);
  arrowKeys(panel, ".item", ["ArrowUp", "ArrowDown"]);
  panel.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("button")) panel.hidePopover();
  });
}

export function setUpChooser(workspace: Workspace, opener: Opener): void {
  const chooser = byId("kind", HTMLSelectElement);
  const group = (label: string, part: "language" | "machine"): HTMLElement =>
    element(
      "optgroup",
      { label },
      ...workspace.kinds.all.filter((kind) => kind[part]).map((kind) => new Option(kind.title, kind.key)),
    );
  chooser.replaceChildren(group("Languages", "language"), group("Assembly", "machine"));
  chooser.onchange = () => opener.kind(workspace.kinds.get(chooser.value));
  workspace.watch(() => (chooser.value = workspace.program.kind));
}

export function setUpExamples(workspace: Workspace, examples: Example[]): void {
  const section = (kind: Kind): HTMLElement[] => {
    const items = examples
      .filter(({ program }) => program.kind === kind.key)
      .map(({ program, about }) => item(program.name, about, () => workspace.visit(program)));
    return items.length > 0 ? [element("h2", {}, kind.title), ...items] : [];
  };
  menu("examples", () => {
    const kinds = new Set([workspace.kind, ...workspace.kinds.all]);
    byId("examples").replaceChildren(...[...kinds].flatMap(section));
  });
}

export function setUpPrograms(workspace: Workspace): void {
  const startAfresh = (): void => workspace.visit(newProgram(workspace.kind));
  const row = ({ id, program, used }: Entry): HTMLElement => {
    const when = new Date(used).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
    const lines = counted(program.text.trimEnd().split("\n").length, "line");
    const open = item(program.name, `${workspace.kinds.get(program.kind).title} · ${lines} · ${when}`, () =>
      workspace.adopt(program),
    );
    open.ariaCurrent = String(id === workspace.id);
    const onclick = (): void => {
      workspace.remove(id);
      if (id === workspace.id) startAfresh();
      notify(`Deleted ${program.name}.`, { label: "Undo", run: () => workspace.adopt(program) });
    };
    const remove = element(
      "button",
      { className: "quiet", ariaLabel: `Delete ${program.name}`, title: "Delete", onclick },
      "×",
    );
    return element("li", {}, open, remove);
  };
  menu("programs", () => byId("own-programs").replaceChildren(...workspace.own.map(row)));
  onPress("new", startAfresh);
  onPress("download", () => download(workspace.program.name, workspace.program.text));

  const name = byId("name", HTMLInputElement);
  name.onchange = () => workspace.change("name", name.value.trim() || workspace.program.name);
  workspace.watch((change) => {
    if (change === "opened" || change === "name") name.value = workspace.program.name;
    document.title = `${workspace.program.name} · didact playground`;
    const saved = byId("saved");
    saved.classList.toggle("warning", workspace.isUnsaved);
    if (workspace.isUnsaved) saved.textContent = "The browser cannot save: download your work";
    else saved.textContent = workspace.id === undefined ? "" : "Saved in this browser";
  });
}
