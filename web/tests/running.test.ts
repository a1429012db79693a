import assert from "node:assert/strict";

import { scenario } from "./browser.ts";

scenario("the display is live, at the chosen size", async (playground) => {
  const { page } = playground;
  await playground.picture("welcome");
  await playground.choose("language:parl");
  await playground.write("__write 0, 0, #ff0000;\n__print __width;\n__delay 600000;\n");
  await playground.setSize("20x10");
  await playground.run(/Running/);
  await playground.sees("#output", "20\n");
  assert.equal(await playground.pixel(0, 9), "255,0,0");
  await playground.sees("#display-size", "20 × 10");
  await page.click("#stop");
  await playground.sees("#status", "Stopped");

  await playground.pick("examples", "spheres.parl");
  await playground.setSize("96x48");
  await playground.run();
  assert.notEqual(await playground.pixel(48, 24), await playground.pixel(0, 0));
  await playground.picture("display");
});

scenario("an endless loop and a flood leave the page alive, and stop", async (playground) => {
  const { page } = playground;
  await playground.choose("language:chocopy");
  for (const body of ["pass", 'print("flood")']) {
    await playground.write(`while True:\n    ${body}\n`);
    await playground.run(/Running/);
    if (body !== "pass") await page.waitForSelector("#output-cut");
    await page.click("#editor .cm-content");
    await page.keyboard.type("# typed");
    await playground.seesSource(/# typed/);
    await playground.press("Control+.");
    await playground.sees("#status", "Stopped");
  }
  await playground.sees("#output", /^(flood\n){1000,2001}(flood)?$/);
  await playground.picture("flood");
});

scenario("endless recursion, deep nesting and a full memory end in a message", async (playground) => {
  await playground.choose("language:chocopy");
  await playground.write("def f(n: int) -> int:\n    return f(n + 1) + 1\nprint(f(0))\n");
  await playground.run(/^Exit code [1-9]/);
  await playground.sees("#output .headline", /^fault/);
  await playground.sees(".line-faulted", /return f/);
  await playground.picture("fault");

  await playground.write('s: str = "ab"\nwhile True:\n    s = s + s\n');
  await playground.run(/^Exit code [1-9]/);
  await playground.sees("#output .headline", /memory/);

  await playground.write(`print(${"(".repeat(5000)}1${")".repeat(5000)})\n`);
  await playground.run(/Not run|Could not run/);
  await playground.sees("#output .headline", /deep|nest/);

  // didact allows this much, and the browser's stack may not.
  await playground.write(`print(${"(1 + ".repeat(1900)}1${")".repeat(1900)})\n`);
  await playground.run(/^Exit code 0|Could not run/);
  await playground.sees("#output", /^1901|nests too deeply/);

  await playground.write("print(1)\n");
  await playground.run();
  await playground.sees("#problems", "No problems");
});

scenario("input is prepared, or typed and ended", async (playground) => {
  const { page } = playground;
  await playground.choose("language:chocopy");
  await playground.pick("programs", "New program");
  await playground.write(
    's: str = ""\ns = input()\nwhile len(s) > 0:\n    print(s[0])\n    s = input()\nprint("end")\n',
  );
  await playground.run(/Waiting for input/);
  await page.keyboard.type("abc\n");
  await playground.sees("#output", "abc\na\n");
  await playground.picture("input");
  await playground.press("Control+D");
  await playground.sees("#output", "abc\na\nend\n");

  await playground.prepareInput("xy\nz\n");
  await playground.run();
  await playground.sees("#output", "x\nz\nend\n");
});

scenario("markup stays text", async (playground) => {
  const { page } = playground;
  const markup = "<img src=x onerror=alert(1)>";
  await playground.choose("language:chocopy");
  await playground.write(`s: str = "${markup}"\nprint(s)\nprint(s[99])\n`);
  await page.fill("#name", markup);
  await playground.press("Enter");
  await page.click("#share");
  await playground.visit(await page.inputValue("#link:visible"));
  await playground.sees("#notice", /<img/);
  await playground.press("Control+Shift+Enter");
  await playground.sees("#status", /Paused/);
  await playground.press("F8");
  for (const place of ["#output .output", "#output .report", "#variables", "#debug-log"])
    await playground.sees(place, /<img/);
  await page.click("#tab-ast");
  await playground.sees("#stage", /<img/);
  await page.click("#programs-button");
  await playground.sees("#own-programs", /<img/);
  assert.equal(await page.locator("img[src=x]").count(), 0);
});
