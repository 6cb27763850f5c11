// Drives Chromium for chromium.py: one JSON request on each line of the input, one JSON answer on each of the output.
import { createRequire } from "node:module";
import { createInterface } from "node:readline";

const [modules, executablePath] = process.argv.slice(2);
const { chromium } = createRequire(`${modules}/`)("playwright-core");
// SwiftShader draws the same on every machine, with or without a GPU.
const args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic"];
const browser = await chromium.launch({ executablePath, args });
let page;
let complaints = [];

const commands = {
  async open({ url, width, height, prelude }) {
    await page?.context().close();
    page = await browser.newPage({ viewport: { width, height }, offline: url.startsWith("file:") });
    page.setDefaultTimeout(300_000);
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => {
      const isOfTheTest = /GPU stall|Failed to load resource/.test(message.text());
      if (["error", "warning"].includes(message.type()) && !isOfTheTest) complaints.push(message.text());
    });
    if (prelude) await page.addInitScript({ path: prelude });
    await page.goto(url);
  },
  evaluate: ({ expression }) => page.evaluate(expression),
};

for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  const answer = await commands[request.command](request).then(
    (value) => ({ value: value ?? null }),
    (error) => ({ error: error.message }),
  );
  console.log(JSON.stringify({ ...answer, complaints }));
  complaints = [];
}
await browser.close();
