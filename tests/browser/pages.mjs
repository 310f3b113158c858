// What a person does on the dashboard and the portal, and what they read there.
import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import { newVisitor } from "./support.mjs";

const CATCH_UP_MILLISECONDS = 30_000;

/** A visitor whose test also fails on a console error or a breach of the content security policy. */
export async function newUser(test, browser, options) {
  const complaints = [];
  const page = await newVisitor(test, browser, options);
  page.on("console", (message) => {
    if (message.type() === "error") complaints.push(`${page.url()}: ${message.text()}`);
  });
  await page.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) =>
      console.error(`${event.effectiveDirective} blocked ${event.blockedURI}`),
    ),
  );
  test.afterEach(() => assert.deepEqual(complaints.splice(0), []));
  test.after(() => assert.deepEqual(complaints, []));
  return page;
}

export const button = (within, name) => within.getByRole("button", { name, exact: true });
export const link = (within, name) => within.getByRole("link", { name, exact: true });
export const field = (page, label) => page.getByLabel(label, { exact: true });
export const row = (page, hasText) => page.getByRole("row").filter({ hasText });
export const heading = (page) => page.getByRole("heading", { level: 1 }).innerText();
export const cautions = (page) => page.locator("main .notice.warn").allInnerTexts();
export const notice = (page) => page.locator(".notice[role=status]").innerText();

/** Does what leads to another page, and waits until that page's script has run. */
export async function navigate(page, action) {
  await Promise.all([page.waitForEvent("load"), action()]);
}

export const press = (page, name, within = page) => navigate(page, () => button(within, name).click());
export const follow = (page, name, within = page) => navigate(page, () => link(within, name).click());

export const enter = (page, control) => navigate(page, () => control.press("Enter"));
export const visit = (page, tributary, path) => page.goto(new URL(path, tributary.url).href);

export async function openSection(page, name, tab) {
  await follow(page, name, page.getByRole("navigation", { name: "Main" }));
  if (tab) await follow(page, tab, page.getByRole("navigation", { name: "Section" }));
}

export async function signInWithSecret(page, tributary) {
  await visit(page, tributary, "/dashboard");
  await field(page, "API secret").fill(tributary.api_secret);
  await press(page, "Sign in");
}

export async function signInWithLink(page, address) {
  await page.goto(address);
  await press(page, "Sign in");
}

/** The figures on the page's cards, by label. */
export async function figures(page) {
  const read = (cards) =>
    cards.map((card) => [".label", "strong"].map((part) => card.querySelector(part).textContent));
  return Object.fromEntries(await page.locator(".stat").evaluateAll(read));
}

/** The page's labelled facts. */
export async function facts(page) {
  const read = (terms) => terms.map((term) => [term.textContent, term.nextElementSibling.textContent]);
  return Object.fromEntries(await page.locator(".facts dt").evaluateAll(read));
}

/** The text of each cell in the body of a table, row by row. */
export const cells = (page, name) =>
  page
    .getByRole("group", { name, exact: true })
    .locator("tbody tr")
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

/** Lists and totals follow a write by a moment, and a page shows them as they were when it was loaded. */
export async function reloadUntil(page, wanted) {
  const deadline = Date.now() + CATCH_UP_MILLISECONDS;
  while (!(await wanted.first().isVisible())) {
    if (Date.now() > deadline) assert.fail(`${wanted} is not in:\n${await page.innerText("main")}`);
    await page.reload();
  }
}

/** Waits, without reloading, until the background work that the page follows is over. */
export const finished = (page) => page.locator("#live:not([data-running])").waitFor({ timeout: 60_000 });

/** Presses a button that starts background work, and waits until that is over. */
export async function pressAndFinish(page, name) {
  await press(page, name);
  await finished(page);
}

/** Uploads a CSV file on the first page of an import, which leads to its columns. */
export async function upload(page, lines, encoding = "utf8") {
  const buffer = Buffer.from(lines.join("\r\n"), encoding);
  await field(page, "File").setInputFiles({ name: "partners.csv", mimeType: "text/csv", buffer });
  await press(page, "Upload");
}

export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), link(page, name).click()]);
  return { name: file.suggestedFilename(), content: await text(await file.createReadStream()) };
}
