import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import {
  button,
  download,
  field,
  figures,
  finished,
  follow,
  heading,
  link,
  navigate,
  newUser,
  notice,
  openSection,
  press,
  pressAndFinish,
  reloadUntil,
  row,
  signInWithSecret,
  upload,
  visit,
} from "./pages.mjs";
import { launchBrowser, newVisitor, startTributary } from "./support.mjs";

const MOST_TABS = 60;

let tributary, browser;

before(async () => {
  tributary = await startTributary();
  browser = await launchBrowser();
});

after(async () => {
  await browser?.close();
  await tributary?.stop();
});

const addAffiliate = (name) =>
  tributary.api("POST", "/v1/affiliates", { name, email: `${name}@example.com` });
const hasFocus = (element) => element.evaluate((it) => it === document.activeElement);

async function newMerchant(t, options) {
  const page = await newUser(t, browser, options);
  await signInWithSecret(page, tributary);
  return page;
}

async function tabTo(page, target) {
  for (let tabs = 0; !(await hasFocus(target)); tabs++) {
    assert.ok(tabs < MOST_TABS, `Tab does not reach ${target}`);
    await page.keyboard.press("Tab");
  }
  const isRinged = await target.evaluate((it) => getComputedStyle(it).outlineStyle !== "none");
  assert.ok(isRinged, `${target} does not show that it has the focus`);
}

test("an affiliate is added, and a mistake corrected, by keyboard alone", async (t) => {
  // The refused form is a 422, which the console reports.
  const page = await newVisitor(t, browser);
  const enter = () => navigate(page, () => page.keyboard.press("Enter"));
  const type = async (label, text) => {
    await tabTo(page, field(page, label));
    await page.keyboard.type(text);
  };
  const skipNavigation = async () => {
    await page.keyboard.press("Tab");
    assert.ok(await hasFocus(link(page, "Skip to content")));
    await page.keyboard.press("Enter");
    assert.ok(await hasFocus(page.getByRole("main")));
  };

  await page.goto(new URL("/dashboard", tributary.url).href);
  await type("API secret", tributary.api_secret);
  await enter();
  await tabTo(page, link(page.getByRole("navigation", { name: "Main" }), "Affiliates"));
  await enter();
  await skipNavigation();
  await tabTo(page, link(page, "Add affiliate"));
  await enter();
  await skipNavigation();
  await type("Name", "Kay Board");
  await type("Email", "kay");
  await type("Payout method", "PayPal");
  await type("Payout email", "kay.pay@example.com");
  await enter();

  assert.ok(await hasFocus(field(page, "Email")));
  assert.equal(await field(page, "Email").getAttribute("aria-invalid"), "true");
  await page.keyboard.press("End");
  await page.keyboard.type("@example.com");
  await tabTo(page, button(page, "Add affiliate"));
  await enter();

  assert.equal(await notice(page), "Kay Board is now an affiliate.");
  const kay = await tributary.api(
    "GET",
    `/v1/affiliates/${page.url().split("/").at(-1)}?expand=payoutMethod`,
  );
  assert.equal(kay.email, "kay@example.com");
  assert.deepEqual(kay.payoutMethod, { type: "paypal", details: { email: "kay.pay@example.com" } });
});

test("an uploaded file is checked in a preview, and then imported", async (t) => {
  const page = await newMerchant(t);
  // As a German Excel saves it.
  const lines = [
    "Name;Email;Commission rate",
    "Zoë Müller;zoe@example.com;7,5",
    "Nobody;nowhere;",
    "Al;al@example.com;",
  ];
  const result = async () => [await heading(page), await figures(page)];
  const counts = { New: "2", Skipped: "0", Errors: "1" };

  await openSection(page, "Affiliates");
  await follow(page, "Import");
  await upload(page, lines, "latin1");
  await pressAndFinish(page, "Preview the import");
  assert.deepEqual(await result(), ["Preview of affiliates", counts]);
  assert.match(await page.innerText(".heading"), /Nothing stored/);
  assert.equal(await page.getByRole("progressbar").count(), 0);
  assert.match((await download(page, "Download")).content, /Row,Value,Error\r?\n3,nowhere,.*email/i);

  await pressAndFinish(page, "Import 2 rows");
  assert.deepEqual(await result(), ["Import of affiliates", counts]);
  await follow(page, "See affiliates");
  await reloadUntil(page, link(page, "Zoë Müller"));
  assert.match(await row(page, "zoe@example.com").innerText(), /7\.50?%/);
});

test("bulk creation's bar fills without a reload", async (t) => {
  // Enough work to outlast the page's first load many times over.
  const [affiliates, destinations] = [20, 50];
  for (let index = 0; index < affiliates; index++) await addAffiliate(`bulk${index}`);
  const page = await newMerchant(t);
  await openSection(page, "Affiliates");
  await reloadUntil(page, link(page, `bulk${affiliates - 1}`));
  await openSection(page, "Links");
  await follow(page, "Create in bulk");
  await follow(page, "For all affiliates instead");
  await field(page, "Only affiliates matching").fill("bulk");
  const addresses = Array.from({ length: destinations }, (_, index) => `https://shop.example/${index}`);
  await field(page, "Destinations").fill(addresses.join("\n"));
  await press(page, "Create links for all");

  let loads = 0;
  page.on("load", () => loads++);
  const filled = () => page.getByRole("progressbar").evaluate((bar) => bar.position);
  await press(page, "Create 1,000 links");
  assert.ok((await filled()) < 1);
  await finished(page);
  assert.deepEqual([await filled(), loads], [1, 1]);
  assert.deepEqual(await figures(page), { Created: "1,000", "Not created": "0", "Affiliates done": "20" });
  assert.equal(await link(page, "See links").count(), affiliates);
});

test("what cannot be undone waits for a yes", async (t) => {
  const [page, { id }] = [await newMerchant(t), await addAffiliate("Leaver")];
  const made = await tributary.api("POST", `/v1/affiliates/${id}/links`, {
    destination_url: "https://shop.example/",
  });
  const posts = [];
  page.on("request", (request) => request.method() === "POST" && posts.push(request.url()));

  await visit(page, tributary, `/dashboard/links/${made.id}`);
  page.once("dialog", (dialog) => dialog.dismiss());
  await button(page, "Delete link").click();
  page.once("dialog", (dialog) => dialog.accept());
  await press(page, "Delete link");
  assert.equal(await notice(page), "Link deleted.");
  assert.equal(posts.length, 1);

  await visit(page, tributary, `/dashboard/affiliates/${id}`);
  await press(page, "Delete affiliate");
  assert.equal(await heading(page), "Delete Leaver?");
  await press(page, "Go back");
  await press(page, "Terminate");
  assert.equal((await tributary.api("GET", `/v1/affiliates/${id}`)).status, "active");
  await press(page, "Terminate affiliate");
  assert.equal(await notice(page), "Leaver is terminated.");
});

test("forms work without the script", async (t) => {
  const page = await newMerchant(t, { javaScriptEnabled: false });
  await openSection(page, "Affiliates");
  await follow(page, "Add affiliate");
  await field(page, "Name").fill("Plain Form");
  await field(page, "Email").fill("plain@example.com");
  await field(page, "Payout method").selectOption("paypal");
  await field(page, "Payout email").fill("plain@example.com");
  await press(page, "Add affiliate");
  assert.equal(await notice(page), "Plain Form is now an affiliate.");
});
