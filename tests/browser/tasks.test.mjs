// Jobs of several steps, each carried to its end in the dashboard.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { newBusiness } from "./business.mjs";
import {
  button,
  cautions,
  cells,
  enter,
  facts,
  field,
  figures,
  finished,
  follow,
  heading,
  notice,
  openSection,
  press,
  pressAndFinish,
  upload,
} from "./pages.mjs";
import { PHONE, launchBrowser } from "./support.mjs";

let browser;

before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

/** Imports `count` affiliates who have a PayPal address, and resolves to the first page of them. */
async function importPartners({ page, open, listed }, count, ...others) {
  const line = (_, index) => `Partner ${index},partner${index}@example.com,partner${index}@example.com`;
  await open("/affiliates/import");
  await upload(page, ["name,email,paypal_email", ...others, ...Array.from({ length: count }, line)]);
  await pressAndFinish(page, "Preview the import");
  await pressAndFinish(page, `Import ${count + others.length} rows`);
  return listed("/v1/affiliates?per_page=50", count + others.length);
}

test("a run is followed to Paid without a reload", async (t) => {
  const business = await newBusiness(t, browser);
  const { api, page, assertBalance } = business;
  // Enough work to outlast the page's first load, and few enough for a minute's allowance of requests.
  const partners = await importPartners(business, 30);
  for (const { id } of partners) {
    await api("POST", `/v1/affiliates/${id}/adjustments`, { amount: 5, currency: "USD", reason: "Bonus" });
  }
  await openSection(page, "Payouts", "Runs");
  await pressAndFinish(page, "Preview a run");
  await pressAndFinish(page, "Make 30 payouts");
  await field(page, "Select all").check();
  await press(page, "Mark selected paid");

  let loads = 0;
  page.on("load", () => loads++);
  const [first] = await Promise.all([
    page.waitForResponse((response) => response.request().isNavigationRequest() && response.ok()),
    press(page, "Mark 30 payouts paid"),
  ]);
  assert.match(await first.text(), /id="live" data-running/);
  await finished(page);
  assert.deepEqual([await page.innerText(".heading .badge"), loads], ["Paid", 1]);
  assert.deepEqual(await figures(page), {
    Total: "150.00 USD",
    "Still to pay": "0.00 USD",
    Paid: "150.00 USD",
  });
  for (const partner of partners) await assertBalance(partner, { paid: "5.00" });
});

test("trying an order keeps unsaved edits, and shows its result on a phone's screen", async (t) => {
  const { page, open, addAffiliate, listed } = await newBusiness(t, browser, { viewport: PHONE });
  await addAffiliate("Jane");
  await open("/programs/default");
  await field(page, "Title").fill("Not saved yet");
  await field(page, "Affiliate's referral code").fill("JANE");
  await page.getByText("More about the order").click();
  await field(page, "Tax").fill("20");

  for (const [total, commission] of [
    ["120", "10.00 USD"],
    ["270", "25.00 USD"],
  ]) {
    await field(page, "Order total").fill(total);
    await button(page, "Work out the commission").click();
    const result = page.locator("#tried strong").getByText(commission, { exact: true });
    await result.waitFor();
    const isInView = await result.evaluate((it) => {
      const { left, top, right, bottom } = it.getBoundingClientRect();
      return [
        [left + 1, top + 1],
        [right - 1, bottom - 1],
      ].every(([x, y]) => document.elementFromPoint(x, y) === it);
    });
    assert.ok(isInView, `${commission} is off the screen, or covered`);
    assert.equal((await facts(page))["Credited to"], "Jane");
    assert.equal(await field(page, "Title").inputValue(), "Not saved yet");
  }
  await listed("/v1/orders", 0);
  await press(page, "Save program");
  assert.equal(await heading(page), "Not saved yet");
});

test("one of more than 200 affiliates is found by name", async (t) => {
  const business = await newBusiness(t, browser, { expectsRefusals: true });
  const { page, open, listed } = business;
  await importPartners(business, 200, "José García,jg@example.com,");
  const [jose] = await listed("/v1/affiliates?search=jg@example.com", 1);
  const box = field(page, "Affiliate");
  const createFor = async (text) => {
    await field(page, "Destination").fill("https://shop.example/tents");
    await box.fill(text);
    await enter(page, box);
  };

  await open("/links/new");
  await createFor("Partner");
  assert.match(await page.innerText("main"), /Several affiliates match/);
  await box.clear();
  await box.pressSequentially("jose gar");
  // The browser draws the list itself, out of a test's reach. Picking an option types its value.
  const suggestion = page.locator(`#${await box.getAttribute("list")} option`, { hasText: jose.email });
  const label = await suggestion.getAttribute("value");
  assert.equal(label, `José García (${jose.referral_code})`);
  await createFor(label);
  assert.equal(await notice(page), "Link created.");

  await open("/links/new");
  await createFor("jose garcia");
  const owners = (await listed("/v1/links", 2)).map((link) => link.affiliate_id);
  assert.deepEqual(owners, [jose.id, jose.id]);
});

test("without the script, a delete button asks on a page", async (t) => {
  const { api, page, open, addAffiliate, listed } = await newBusiness(t, browser, {
    javaScriptEnabled: false,
  });
  const { id } = await addAffiliate("Jane");
  const link = await api("POST", `/v1/affiliates/${id}/links`, { destination_url: "https://shop.example/" });
  await open(`/links/${link.id}`);
  await press(page, "Delete link");
  assert.match(await page.innerText("main"), /Delete this link\?[^]*Its address stops working/);
  await press(page, "Go back");
  assert.equal(await heading(page), link.slug);

  await press(page, "Delete link");
  assert.equal((await api("GET", `/v1/links/${link.id}`)).slug, link.slug);
  await press(page, "Yes, go ahead");
  assert.equal(await notice(page), "Link deleted.");
  await listed("/v1/links", 0);
});

test("unknown columns are matched by hand, and a second import corrects the first", async (t) => {
  const { page, open, listed, stored } = await newBusiness(t, browser);
  const lines = (omarsEmail) => [
    "Who,Email,Code,Our cut,Send to",
    "Jane,jane@example.com,JANE,12.5,jane.pay@example.com",
    `Omar,${omarsEmail},OMAR,8,omar.pay@example.com`,
  ];
  const match = async (columns) => {
    for (const [header, label] of Object.entries(columns)) await field(page, header).selectOption({ label });
  };
  const terms = async (affiliate) => {
    const { name, referral_code, commission_rate, payoutMethod } = await stored(affiliate);
    return [name, referral_code, commission_rate, payoutMethod?.details?.email];
  };

  await open("/affiliates/import");
  await upload(page, lines("omar.example.com"));
  assert.deepEqual(await cautions(page), [
    "These columns are left out unless you match them: Who, Our cut, Send to.",
  ]);
  await match({ Who: "Name", "Our cut": "Commission (%)" });
  await pressAndFinish(page, "Preview the import");
  assert.deepEqual(await cautions(page), ["These columns were not read: Send to."]);
  assert.deepEqual(
    (await cells(page, "Rows with errors")).map((it) => it.slice(0, 2)),
    [["3", "omar.example.com"]],
  );
  await listed("/v1/affiliates", 0);
  await pressAndFinish(page, "Import 1 row");
  const [jane] = await listed("/v1/affiliates", 1);
  assert.deepEqual(await terms(jane), ["Jane", "JANE", "12.50", undefined]);

  await follow(page, "Choose another file");
  await upload(page, lines("omar@example.com"));
  await match({ Who: "Name", "Our cut": "Commission (%)", "Send to": "PayPal email" });
  await pressAndFinish(page, "Preview the import");
  assert.deepEqual(await figures(page), { New: "1", Skipped: "1", Errors: "0" });
  await follow(page, "Change the columns");
  await field(page, "Correct those who are here already").check();
  await pressAndFinish(page, "Preview the import");
  assert.deepEqual(await figures(page), { New: "1", Corrected: "1", Skipped: "0", Errors: "0" });
  assert.deepEqual(await terms(jane), ["Jane", "JANE", "12.50", undefined]);

  await pressAndFinish(page, "Import 2 rows");
  assert.deepEqual((await Promise.all((await listed("/v1/affiliates", 2)).map(terms))).sort(), [
    ["Jane", "JANE", "12.50", "jane.pay@example.com"],
    ["Omar", "OMAR", "8.00", "omar.pay@example.com"],
  ]);
});
