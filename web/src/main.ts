// Starts the page, and joins its parts.

import { Editor } from "./editor/editor.ts";
import { load } from "./load.ts";
import { Kinds } from "./program/kinds.ts";
import { Opener } from "./program/opening.ts";
import { newProgram } from "./program/program.ts";
import { Workspace } from "./program/workspace.ts";
import { Runner } from "./run/runner.ts";
import { Stages } from "./stages/stages.ts";
import { byId, messageOf, onPress } from "./ui/dom.ts";
import { setUpKeys } from "./ui/keys.ts";
import { setUpChooser, setUpExamples, setUpPrograms } from "./ui/menus.ts";
import { dismiss } from "./ui/notice.ts";
import { setUpOptions } from "./ui/options.ts";
import { setUpShare } from "./ui/share.ts";
import { setUpSplitter } from "./ui/splitter.ts";
import { Tabs } from "./ui/tabs.ts";
import { setUpTheme } from "./ui/theme.ts";

async function start(): Promise<void> {
  setUpTheme();
  const { spawn, examples } = await load();
  // This worker answers the editor and the stages. Each run has another, which Stop can end.
  const analyst = spawn();
  const catalogue = await analyst.ask("catalogue", {});
  const kinds = new Kinds(catalogue);
  const [firstKind] = kinds.all;
  if (!firstKind) throw new Error("it has no languages");

  const workspace = new Workspace(kinds, examples[0]?.program ?? newProgram(firstKind));
  const opener = new Opener(workspace, analyst, examples);
  const editor = new Editor(workspace, analyst, opener);
  const stages = new Stages(workspace, analyst, editor);
  const tabs = new Tabs((tab) => stages.show(tab === "run" ? undefined : tab));
  new Runner(workspace, editor, spawn, () => tabs.select("run"));
  workspace.watch((change) => {
    if (change !== "opened") return;
    dismiss();
    tabs.offerStages(workspace.kind.language !== undefined);
  });

  setUpChooser(workspace, opener);
  setUpExamples(workspace, examples);
  setUpPrograms(workspace);
  setUpOptions(workspace);
  setUpShare(workspace);
  setUpSplitter();
  setUpKeys();
  onPress("switch-pane", () => (editor.view.hasFocus ? tabs : editor.view).focus());
  onPress("help", () => byId("help-dialog", HTMLDialogElement).showModal());
  byId("version").textContent = catalogue.version;
  opener.listen();
  await opener.link();
  byId("loading").remove();
  byId("page").inert = false;
}

start().catch((error: unknown) => {
  const advice = location.protocol === "file:" ? "It must come from a web server, not from a file." : "";
  byId("loading").classList.add("failed");
  byId("loading-text").textContent = `The playground could not start: ${messageOf(error)}. ${advice}`;
});
