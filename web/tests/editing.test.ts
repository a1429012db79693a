import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { scenario } from "./browser.ts";

const IFJCODE = ".IFJcode24\nWRITE string@žluť\n";

scenario("the editor finds and fixes mistakes, and knows names", async (playground) => {
  const { page } = playground;
  await playground.choose("language:parl");
  await playground.write("let total:int = 1\n__print total;\n");
  await playground.sees("#problems", "1 error");
  await playground.run(/^Not run/);
  await playground.press("F2");
  await playground.sees(".cm-diagnostic", /expected ;/);
  await playground.picture("error");
  await playground.press("Alt+Enter");
  await playground.sees("#problems", "No problems");

  await playground.press("Control+End");
  await page.keyboard.type("if (true) {\n__print tot");
  await playground.sees(".cm-tooltip-autocomplete [aria-selected]", /^total/);
  await playground.picture("completion");
  // CodeMirror ignores keys for a list that has only just opened.
  await page.waitForTimeout(100);
  await playground.press("Tab", ";");
  await playground.seesSource(/^if \(true\) \{\n {4}__print total;\n\}$/m);
  await playground.press("ArrowLeft", "ArrowLeft", "Control+I");
  await playground.sees(".meaning", /total: int/);
  await playground.press("F12");
  await playground.sees("#cursor", "1:10");
  await page.locator("#editor .colour-builtin, #editor .colour-variable").last().hover();
  await playground.sees(".meaning", /total: int/);
  await playground.picture("hover");
});

scenario("options change the language", async (playground) => {
  await playground.choose("language:parl");
  await playground.write("let half:int = 1 / 2;\n");
  await playground.page.click("#options-button");
  await playground.page.check("[name=strict-division]");
  await playground.sees("#problems", "1 error");
  await playground.picture("options");
});

scenario("a pasted text or a file finds its kind, and downloads", async (playground) => {
  const { page } = playground;
  const open = (name: string, buffer: Buffer): Promise<void> =>
    page.setInputFiles("#file-picker", { name, mimeType: "", buffer });
  await playground.choose("language:parl");
  await playground.write("// mine");
  await playground.paste(IFJCODE);
  await playground.sees("#notice", /IFJcode24/);
  await playground.run();
  await playground.choose("language:parl");
  await playground.seesSource("// mine");

  await playground.paste("def f() -> int:\n    return 1\nprint(f())\n");
  await playground.sees("#notice", /Opened as ChocoPy/);
  await playground.run();
  await playground.picture("notice");
  await playground.choose("language:parl");
  await playground.seesSource("// mine");
  await playground.press("F4");
  await playground.seesSource(/^def f/);
  await playground.paste(".main\npush 1\nprint\nhalt\n");
  await playground.sees("#notice", /Opened as PArIR/);

  await open("out.txt", Buffer.from(`\uFEFF${IFJCODE.replaceAll("\n", "\r\n")}# 16`, "utf16le"));
  await playground.seesSource(/# 16/);
  await playground.run();
  await playground.sees("#output", "žluť");
  const [download] = await Promise.all([page.waitForEvent("download"), playground.press("Control+S")]);
  assert.equal(readFileSync(await download.path(), "utf8"), `${IFJCODE}# 16`);
  await open("a.out", Buffer.from([0x7f, 0, 0]));
  await playground.sees("#notice", /not text/);

  const dataTransfer = await page.evaluateHandle(() => {
    const dragged = new DataTransfer();
    dragged.items.add(new File(["\uFEFF! 7."], "seven.pl0"));
    return dragged;
  });
  await page.dispatchEvent("#editor .cm-content", "drop", { dataTransfer });
  await playground.seesSource("! 7.");
  assert.equal(await page.inputValue("#kind"), "language:pl0");
});

scenario("the keyboard reaches everything, and is never trapped", async (playground) => {
  const { page } = playground;
  const reached = new Set<string | undefined>();
  for (let presses = 0; presses < 22; presses++) {
    await playground.press("Escape", "Tab");
    reached.add(await page.evaluate(() => document.activeElement?.closest("[id]")?.id));
  }
  for (const id of ["kind", "examples-button", "run", "share", "editor", "splitter", "tab-run", "input-box"])
    assert.ok(reached.has(id), id);
  await page.focus("#editor .cm-content");
  await playground.press("F6", "ArrowRight");
  await playground.sees("[role=tab][aria-selected=true]", "Tokens");
  await page.focus("#examples-button");
  await playground.press("Enter");
  await page.waitForSelector("#examples .item:focus");
  await playground.picture("examples");
  await playground.press("End");
  const name = await page.textContent(".item:focus b");
  await playground.press("Enter");
  assert.equal(await page.inputValue("#name"), name);
  await playground.press("F1");
  await page.waitForSelector("#help-dialog");
  await playground.picture("help");
});

scenario(
  "a phone's page has nothing beyond its edge",
  async (playground) => {
    await playground.page.tap("#debug");
    await playground.sees("#status", /Paused/);
    assert.equal(await playground.page.evaluate(() => document.documentElement.scrollWidth), 360);
  },
  { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true },
);
