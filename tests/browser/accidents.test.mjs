// Slips that would move money. Nothing moves before the answer, and then only what the question showed.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { newBusiness } from "./business.mjs";
import { startMailbox } from "./mailbox.mjs";
import {
  button,
  cautions,
  cells,
  download,
  enter,
  facts,
  field,
  figures,
  follow,
  heading,
  notice,
  openSection,
  press,
  pressAndFinish,
  reloadUntil,
  row,
  signInWithLink,
} from "./pages.mjs";
import { launchBrowser, newVisitor } from "./support.mjs";

let browser;

before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

const question = (page) => page.innerText(".question");
const refusal = (page) => page.innerText("main");
const status = (page) => page.locator(".heading .badge");

/** Opens the refund form of an order of two tents at 100 and a stove at 50, which earns Jane 25. */
async function openRefund(t, options) {
  const { api, page, open, addAffiliate, addOrder, assertBalance } = await newBusiness(t, browser, {
    expectsRefusals: true,
    ...options,
  });
  const jane = await addAffiliate("Jane");
  const line_items = [
    { name: "Tent", price: 100, quantity: 2 },
    { name: "Stove", price: 50, quantity: 1 },
  ];
  const { id } = await addOrder(jane, 250, { line_items });
  await open(`/orders/${id}`);
  await page.getByText("Record a refund").click();
  const assertOrder = async (refunded, commission) => {
    const order = await api("GET", `/v1/orders/${id}`);
    assert.deepEqual([order.refunded_amount, order.commission_amount], [refunded, commission]);
    await assertBalance(jane, { pending: commission });
  };
  return { page, assertOrder };
}

async function makeRun({ page, listed }, affiliates, payouts) {
  await listed("/v1/affiliates", affiliates);
  await openSection(page, "Payouts", "Runs");
  await pressAndFinish(page, "Preview a run");
  await pressAndFinish(page, `Make ${payouts}`);
}

test("a refund of no units, or Enter in its ID, refunds nothing", async (t) => {
  const { page, assertOrder } = await openRefund(t);
  await enter(page, field(page, "Refund ID"));
  assert.match(await refusal(page), /Choose what was refunded\./);

  await field(page, "What was refunded").selectOption("units");
  for (const item of ["Tent", "Stove"]) await field(page, `Units of ${item}`).fill("0");
  await press(page, "Preview refund");
  assert.match(await refusal(page), /Enter the units of at least one item\./);

  await field(page, "What was refunded").selectOption("all");
  await enter(page, field(page, "Refund ID"));
  await page.keyboard.press("Enter");
  assert.deepEqual(await facts(page), {
    "The customer got back": "250.00 USD of 250.00 USD",
    "Commission now": "25.00 USD",
    "Taken back from Jane": "25.00 USD",
    "Commission afterwards": "0.00 USD",
  });
  await press(page, "Go back");
  await assertOrder("0.00", "25.00");

  await field(page, "What was refunded").selectOption("units");
  await field(page, "Units of Tent").fill("1");
  await enter(page, field(page, "Refund ID"));
  assert.deepEqual(await facts(page), {
    "The customer got back": "100.00 USD of 250.00 USD",
    Units: "1 × Tent",
    "Commission now": "25.00 USD",
    "Taken back from Jane": "10.00 USD",
    "Commission afterwards": "15.00 USD",
  });
  await assertOrder("0.00", "25.00");
  await press(page, "Record refund");
  await assertOrder("100.00", "15.00");
});

for (const javaScriptEnabled of [true, false]) {
  test(`a refund is of units or an amount, ${javaScriptEnabled ? "with" : "without"} the script`, async (t) => {
    const { page, assertOrder } = await openRefund(t, { javaScriptEnabled });
    await field(page, "What was refunded").selectOption("units");
    await field(page, "Units of Tent").fill("1");
    await field(page, "What was refunded").selectOption("amount");
    await field(page, "Amount (USD)").fill("10");
    assert.equal(await field(page, "Units of Tent").isHidden(), javaScriptEnabled);
    await enter(page, field(page, "Amount (USD)"));
    if (!javaScriptEnabled) {
      assert.match(await refusal(page), /Enter units or an amount, and leave the other blank\./);
      await field(page, "Units of Tent").clear();
      await press(page, "Preview refund");
    }

    assert.deepEqual(await facts(page), {
      "The customer got back": "10.00 USD of 250.00 USD",
      "Commission now": "25.00 USD",
      "Taken back from Jane": "1.00 USD",
      "Commission afterwards": "24.00 USD",
    });
    await assertOrder("0.00", "25.00");
    await press(page, "Record refund");
    await assertOrder("10.00", "24.00");
  });
}

test("a payout that is not ticked stays pending, and Enter never pays", async (t) => {
  const business = await newBusiness(t, browser, { expectsRefusals: true });
  const { page, addEarner, assertBalance } = business;
  const [jane, omar] = [await addEarner("Jane", 300), await addEarner("Omar", 500)];
  await makeRun(business, 2, "2 payouts");
  assert.equal(await status(page).innerText(), "Ready to pay");
  await enter(page, field(page, "Reference"));
  assert.match(await refusal(page), /Tick the payouts that you have sent\./);

  await field(page, "Select all").check();
  await field(page, "Select the payout to Omar").uncheck();
  await enter(page, field(page, "Reference"));
  await page.keyboard.press("Enter");
  assert.match(await question(page), /you have sent 30\.00 USD\..* keeps 1 other payout pending/);
  await assertBalance(jane, { in_payout: "30.00" });

  // The answer goes twice, as from an impatient second press.
  const [answer] = await Promise.all([
    page.waitForRequest((request) => request.method() === "POST"),
    pressAndFinish(page, "Mark 1 payout paid"),
  ]);
  await page.request.fetch(answer, { headers: await answer.allHeaders() });
  assert.equal(await status(page).innerText(), "Partly paid");
  await press(page, "Mark selected paid");
  assert.match(await refusal(page), /Tick the payouts that you have sent\./);
  assert.deepEqual(await figures(page), {
    Total: "80.00 USD",
    "Still to pay": "50.00 USD",
    Paid: "30.00 USD",
  });
  await assertBalance(jane, { paid: "30.00" });
  await assertBalance(omar, { in_payout: "50.00" });
});

test("Select all passes over an order without an affiliate, and so does the queue", async (t) => {
  const { api, page, open, addAffiliate, addOrder, assertBalance, listed } = await newBusiness(t, browser);
  const jane = await addAffiliate("Jane");
  await addOrder(jane, 100);
  const stray = await addOrder(null, 70);
  await addOrder(jane, 45);
  await listed("/v1/orders", 3);
  await open("");
  const count = page.getByRole("link", { name: /^2 pending orders/ });
  await reloadUntil(page, count);
  await follow(page, await count.innerText());
  assert.deepEqual([(await figures(page)).Orders, await row(page, "No affiliate").count()], ["2", 0]);

  await follow(page, "All orders");
  assert.equal(await row(page, "No affiliate").count(), 1);
  await field(page, "Select all").check();
  await press(page, "Approve selected");
  assert.match(await question(page), /Commission of 14\.50 USD becomes available/);
  await assertBalance(jane, { pending: "14.50" });
  await press(page, "Approve 2 orders");
  await assertBalance(jane, { available: "14.50" });
  assert.equal((await api("GET", `/v1/orders/${stray.id}`)).status, "pending");
});

test("saving a note keeps a PayPal address that was changed meanwhile", async (t) => {
  const { api, page, open, addAffiliate, stored } = await newBusiness(t, browser);
  const [jane, details] = [await addAffiliate("Jane"), { email: "new@example.com" }];
  await open(`/affiliates/${jane.id}/edit`);
  await api("PATCH", `/v1/affiliates/${jane.id}`, { payout_method: "paypal", payout_details: details });
  assert.equal(await field(page, "Payout email").inputValue(), "jane.pay@example.com");
  await field(page, "Notes").fill("Met at the fair.");
  await press(page, "Save changes");

  const { notes, payoutMethod } = await stored(jane);
  assert.deepEqual([notes, payoutMethod], ["Met at the fair.", { type: "paypal", details }]);
});

test("the link that confirms a mistyped PayPal address dies with the next request", async (t) => {
  const mailbox = await startMailbox();
  const { api, addAffiliate, stored } = await newBusiness(t, browser, { env: mailbox.env });
  t.after(mailbox.stop);
  const [jane, page] = [await addAffiliate("Jane"), await newVisitor(t, browser)];
  const paidAt = async () => (await stored(jane)).payoutMethod.details.email;
  await signInWithLink(page, (await api("POST", `/v1/affiliates/${jane.id}/portal-link`)).url);
  await page.goto(new URL("/portal/account", page.url()).href);

  const waiting = page.locator("section", { hasText: "Waiting for you to confirm" });
  const ask = async (email, earlier) => {
    await field(page, "Payout email").fill(email);
    await enter(page, field(page, "Payout email"));
    assert.equal((await facts(waiting))["Payout email"], email);
    const tab = await page.context().newPage();
    await tab.goto((await mailbox.waitFor(/^Confirm your new payout details/, earlier)).link);
    assert.equal((await facts(tab))["Payout email"], email);
    return tab;
  };
  const [typo, right] = [await ask("jnae@example.com", 0), await ask("jane@example.com", 1)];
  const typoLink = typo.url();
  assert.equal(await paidAt(), "jane.pay@example.com");

  await press(right, "Confirm payout details");
  assert.equal(await notice(right), "Your new payout details are confirmed.");
  await press(typo, "Confirm payout details");
  assert.match(await typo.getByRole("alert").innerText(), /link/);
  assert.equal((await typo.goto(typoLink)).ok(), false);
  assert.equal(await button(typo, "Confirm payout details").count(), 0);
  assert.equal(await paidAt(), "jane@example.com");
  await page.reload();
  assert.equal(await waiting.count(), 0);
});

test("a bulk run says first that a used prefix keeps its old discount", async (t) => {
  const { api, page, open, addAffiliate, listed } = await newBusiness(t, browser);
  const jane = await addAffiliate("Jane");
  await api("POST", "/v1/discount-codes", {
    code: "SPRING-JANE",
    type: "percentage",
    value: 10,
    affiliate_id: jane.id,
  });
  await Promise.all([listed("/v1/affiliates", 1), listed("/v1/discount-codes", 1)]);
  await open("/links/bulk-all");
  await field(page, "Destinations").fill("https://shop.example/tents");
  await field(page, "Coupon").selectOption("percentage");
  await field(page, "Coupon prefix").fill("SPRING");
  await field(page, "Discount value").fill("25");
  await enter(page, field(page, "Discount value"));
  assert.match(
    (await cautions(page)).join(),
    /SPRING-JANE exists already, and keeps its own terms: 10(\.00)?%/,
  );
  await listed("/v1/links", 0);

  await press(page, "Go back");
  await field(page, "Coupon prefix").fill("SUMMER");
  await press(page, "Create links for all");
  assert.deepEqual(await cautions(page), []);
  assert.match((await facts(page)).Coupon, /^SUMMER-.* 25(\.00)?%/);
  await pressAndFinish(page, "Create 1 link");
  const coupons = await listed("/v1/discount-codes", 2);
  const terms = Object.fromEntries(coupons.map(({ code, value }) => [code, Number(value)]));
  assert.deepEqual(terms, { "SPRING-JANE": 10, "SUMMER-JANE": 25 });
  await listed("/v1/links", 1);
});

test("a link that is given another affiliate's coupon says so first", async (t) => {
  const { api, page, open, addAffiliate, listed } = await newBusiness(t, browser);
  const [jane, omar] = [await addAffiliate("Jane"), await addAffiliate("Omar")];
  const coupon = await api("POST", "/v1/discount-codes", {
    code: "TENTS",
    type: "percentage",
    value: 10,
    affiliate_id: omar.id,
  });
  await open(`/links/new?affiliate_id=${jane.id}`);
  await field(page, "Destination").fill("https://shop.example/tents");
  await field(page, "Coupon code").fill("TENTS");
  await enter(page, field(page, "Coupon code"));
  assert.deepEqual(await cautions(page), [
    "The coupon TENTS belongs to Omar, so orders that use it are credited to them.",
  ]);
  await listed("/v1/links", 0);

  await press(page, "Create link");
  const [made] = await listed("/v1/links", 1);
  assert.deepEqual([made.affiliate_id, made.discount_code_id], [jane.id, coupon.id]);
  assert.equal((await api("GET", `/v1/discount-codes/${coupon.id}`)).affiliate_id, omar.id);
});

test("erasing an affiliate with a pending payout names what they are owed first", async (t) => {
  const business = await newBusiness(t, browser);
  const { page, open, addEarner, assertBalance, stored } = business;
  const jane = await addEarner("Jane", 300);
  await makeRun(business, 1, "1 payout");
  const run = await page.context().newPage();
  await run.goto(page.url());
  await open(`/affiliates/${jane.id}`);
  await follow(page, "Erase personal data");
  await enter(page, field(page, "Their email"));
  await page.keyboard.press("Enter");
  assert.equal(await heading(page), "Erase this person?");
  assert.match((await cautions(page)).join(), /^Jane is still owed money: 30\.00 USD in a payout/);
  assert.equal((await stored(jane)).email, jane.email);
  assert.match((await download(run, "PayPal file")).content, /^jane\.pay@example\.com,30\.00,USD/);

  await pressAndFinish(page, "Erase their data");
  assert.deepEqual((await cells(page, "Records erased"))[0], ["Affiliate profiles", "1"]);
  assert.doesNotMatch(JSON.stringify(await stored(jane)), /jane/i);
  await assertBalance(jane, { in_payout: "30.00" });
  await run.reload();
  assert.match(await row(run, "30.00 USD").innerText(), /its recipient was erased/);
  assert.equal(await run.getByText("PayPal file").count(), 0);
});
