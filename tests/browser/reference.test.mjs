// The API reference: its walkthrough is run as a reader would paste it.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { launchBrowser, newVisitor, startTributary } from "./support.mjs";

const END_OF_STEP = "-- end of step --";

const run = promisify(execFile);

let tributary, browser;

before(async () => {
  tributary = await startTributary();
  browser = await launchBrowser();
});

after(async () => {
  await browser?.close();
  await tributary?.stop();
});

async function openReference(t) {
  const page = await newVisitor(t, browser);
  await page.goto(new URL("/docs", tributary.url).href);
  return page;
}

/** Runs the commands in one shell, and resolves to what each printed. */
async function paste(commands) {
  const script = commands.map((command) => `${command}\necho '${END_OF_STEP}'\n`).join("");
  const env = { PATH: process.env.PATH, URL: tributary.url, SECRET: tributary.api_secret };
  const { stdout, stderr } = await run("bash", ["--norc", "-euc", script], { env, timeout: 60_000 });
  assert.equal(stderr, "");
  return stdout.split(END_OF_STEP).map((output) => output.trim());
}

test("the walkthrough's commands earn the commission that it states", async (t) => {
  const page = await openReference(t);
  const steps = page.locator("#first-commission li");
  const outputs = await paste(await steps.locator("pre").allTextContents());
  for (const output of outputs) assert.doesNotMatch(output, /"success":false|"warnings"/);

  const claims = (await steps.allTextContents()).flatMap((text, index) => {
    const stated = text.match(/commission_amount is (\d+\.\d+)/)?.[1];
    return stated ? [{ stated, printed: outputs[index].split("\n").at(-1) }] : [];
  });
  assert.deepEqual(claims, [
    { stated: "8.00", printed: "8.00" },
    { stated: "6.00", printed: "6.00" },
  ]);

  const clicks = async () => (await tributary.api("GET", "/v1/links")).items[0].click_count;
  for (let tries = 0; tries < 40 && (await clicks()) === 0; tries++) await sleep(500);
  assert.equal(await clicks(), 1, "The click counts as a visitor's.");
});

test("each step links to the route that it names", async (t) => {
  const page = await openReference(t);
  const steps = await page.locator("#first-commission li").all();
  assert.ok(steps.length > 0);
  for (const step of steps) {
    const link = step.getByRole("link");
    const summary = page.locator(`${await link.getAttribute("href")} > summary`);
    const route = await summary.locator("> .method, > code").allTextContents();
    assert.equal(route.join(" "), await link.textContent());
  }
});

test("a route shows its example, and each description once with its code marked", async (t) => {
  const page = await openReference(t);
  const { paths, components } = await tributary.api("GET", "/openapi.json");
  const { operationId, parameters, requestBody } = paths["/v1/conversions"].post;
  const fold = page.locator(`#${operationId}`);
  const { example } = requestBody.content["application/json"];
  assert.deepEqual(JSON.parse(await fold.locator("pre").textContent()), example);

  const plain = (description) => description.replaceAll("`", "");
  const notes = (name) =>
    fold.locator(`tr:has(> td:first-child > code:text-is("${name}")) > td:last-child`).first().textContent();
  for (const { name, description } of parameters) {
    assert.ok((await notes(name)).startsWith(plain(description)), name);
  }
  // Its type has a description too, which the field's own replaces.
  const { description } = components.schemas.OrderView.properties.commission_amount;
  assert.equal(await notes("data.commission_amount"), plain(description));
  assert.doesNotMatch(await page.locator("main").textContent(), /.{0,40}`.{0,40}/);
});
