import assert from "node:assert/strict";

import { scenario } from "./browser.ts";

const SQUARES = `fun square(x:int) -> int {
    return x * x;
}

let total:int = 0;
for (let i:int = 1; i <= 4; i = i + 1) {
    total = total + square(i);
    __print total;
}
`;

scenario("the debugger goes forwards and back", async (playground) => {
  const { page } = playground;
  const move = async (key: string, line: number): Promise<void> => {
    await playground.press(key);
    await playground.sees("#status", `Paused at line ${line}`);
  };
  const command = async (line: string, reply: RegExp): Promise<void> => {
    await page.fill("#command", line);
    await playground.press("Enter");
    await playground.sees("#debug-log", reply);
  };
  await playground.choose("language:parl");
  await playground.write(SQUARES);
  await page.click("#editor .cm-lineNumbers >> text='7'");
  await move("Control+Shift+Enter", 5);
  await move("F8", 7);
  await move("F11", 2);
  await playground.sees("#variables tr", /^x1$/m);
  await page.click(".frame >> text=main");
  await playground.sees(".line-paused", /total = total/);
  await playground.sees("#variables tr", /^i1$/m);
  await move("F7", 7);
  await move("F10", 8);
  await move("F8", 7);
  await playground.sees("#output .output", "1\n");
  await move("F11", 2);
  await playground.sees("#machine-state", /frame of `square`/);
  await playground.picture("debugger");
  await move("Shift+F8", 7);
  await playground.press("Shift+F8");
  await playground.sees("#output .undone", "1\n");

  await command("delete", /delete/);
  await page.waitForSelector(".breakpoint", { state: "detached" });
  await command("break 8 if i == 3", /set breakpoint/);
  await move("F8", 8);
  await command("print total", /total = 14/);
  await command("nonsense", /nonsense.*nonsense/);
  await page.click("#restart");
  await playground.sees("#status", "Paused at line 5");
  await move("F8", 8);
  await playground.sees("#output", "1\n5\n");
  await playground.press("F11", "Shift+F11");
  await playground.press("Control+.");
  assert.equal(await page.isVisible("#moves"), false);
});

scenario("the debugger pauses a loop, finishes a call, and ends at an edit", async (playground) => {
  await playground.choose("language:parl");
  await playground.write(`${SQUARES}while (true) {\n    __write 1, 1, #00ff00;\n}\n`);
  await playground.press("Control+Home", "ArrowDown", "F9", "Control+Shift+Enter");
  await playground.sees("#status", "Paused at line 5");
  await playground.press("F8");
  await playground.sees(".frame", /square/);
  await playground.press("F9", "Shift+F11");
  await playground.sees(".frame", /^the main program[^\n]*$/);
  await playground.press("F8");
  await playground.sees("#status", "Running");
  await playground.press("Control+F8");
  await playground.sees("#status", /Paused at line 1[01]/);
  await playground.picture("debugger-display");
  await playground.press("Space");
  await playground.sees("#status", /^Stopped/);
});

scenario("stages light up their source and back, and assembly can be debugged", async (playground) => {
  const { page } = playground;
  await playground.choose("language:parl");
  await playground.write(SQUARES);
  for (const [stage, line, source] of [
    ["tokens", "return", "return"],
    ["ast", "operator=`*`", "x * x"],
    ["scopes", "square", "fun"],
    ["typed", "`mul`", "x * x"],
    ["code", "print", "__print total;"],
  ] as const) {
    await page.click(`#tab-${stage}`);
    await page.waitForSelector("#stage-panel[aria-busy=false]");
    await page
      .locator("#editor .cm-line", { hasText: source })
      .getByText(source.split(" ")[0] ?? "")
      .first()
      .hover();
    await page.locator("#stage .cm-line", { hasText: line }).first().hover();
    await page.locator("#editor .cm-line:has(.lit)", { hasText: source }).waitFor();
    await playground.picture(stage);
  }
  await page.mouse.move(0, 0);
  await page.focus("#editor .cm-content");
  await playground.press("Control+Home", "ArrowDown");
  await playground.sees("#stage .line-near", /^mul$/m);
  await page.focus("#stage .cm-content");
  await playground.press("Control+Home", "ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown");
  await playground.sees("#editor .cm-line:has(.lit)", "let total:int = 0;");

  await page.selectOption("#machine", "vm");
  await page.check("#optimise");
  await playground.sees("#stage", /float\./);
  await page.selectOption("#machine", "parir");
  await playground.sees("#stage", /oframe/);
  await page.click("#edit-assembly");
  assert.equal(await page.inputValue("#kind"), "machine:parir");
  await playground.run();
  await playground.sees("#output", "1\n5\n14\n30\n");
  await playground.press("Control+Shift+Enter");
  await playground.sees("#status", /Paused/);
  await playground.press("F11");
  await playground.sees("#machine-state", /stack/);
  await playground.picture("debugger-assembly");
});
