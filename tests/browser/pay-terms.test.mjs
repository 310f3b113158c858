import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { newBusiness } from "./business.mjs";
import { faults } from "./inspection.mjs";
import {
  cells,
  download,
  field,
  figures,
  finished,
  follow,
  newUser,
  notice,
  openSection,
  press,
  reloadUntil,
  row,
  signInWithLink,
} from "./pages.mjs";
import { PHONE, launchBrowser, stepsOf } from "./support.mjs";

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

test("from an empty business to a deal of every kind, and what another would have cost", async (t) => {
  const { api, page, addAffiliate, addOrder, assertBalance, listed } = await newBusiness(t, browser);
  const [step, jane] = [stepsOf(t), await addAffiliate("Jane")];
  await api("PUT", `/v1/affiliates/${jane.id}/commission`, { commission_rate: null });
  await api("PUT", "/v1/settings", { allow_self_registration: true });
  const portal = await newUser(t, browser, { viewport: PHONE });
  const group = (name) => page.getByRole("group", { name, exact: true });
  const openProgram = async () => {
    await openSection(page, "Commissions", "Programs");
    await follow(page, "Default program");
  };

  await step(
    "30% for a year and then 10%, 20 for a qualified lead, and 500 at the second customer",
    async () => {
      await openProgram();
      await field(page, "Pays").selectOption("percentage");
      await field(page, "Percentage (%)").fill("30");
      await page.getByText("Change the rate as a subscription gets older").click();
      await field(group("Step 1"), "After months").fill("12");
      await field(group("Step 1"), "Then pays").selectOption("percentage");
      await field(group("Step 1"), "New rate").fill("10%");
      await field(page, "Reward for each lead (USD)").fill("20");
      await field(page, "Only once the lead is qualified").check();
      await field(group("Milestone 1"), "Counts").selectOption("customers");
      await field(group("Milestone 1"), "On reaching").fill("2");
      await field(group("Milestone 1"), "Bonus (USD)").fill("500");
      await field(page, "Share of a recruit's commission (%)").fill("10");
      await press(page, "Save program");
      assert.equal(await notice(page), "Program saved.");
    },
  );

  await step("Jane reads the offer, and recruits Bob by her link", async () => {
    await signInWithLink(portal, (await api("POST", `/v1/affiliates/${jane.id}/portal-link`)).url);
    assert.match(await portal.innerText("main"), /30% of each sale, then 10% after 12 months/);
    const applicant = await newUser(t, browser);
    await applicant.goto(await portal.locator("code", { hasText: "recruiter=" }).innerText());
    await applicant.locator("[name=name]").fill("Bob");
    await applicant.locator("[name=email]").fill("bob@example.com");
    await press(applicant, "Apply to join");
    const [bob] = await listed("/v1/affiliates?status=pending", 1);
    await api("POST", `/v1/affiliates/${bob.id}/approve`);
    await addOrder(bob, 1000);
    await assertBalance(jane, { pending: "30.00" });
  });

  await step("a lead is qualified, and two customers reach the milestone", async () => {
    await api("POST", "/v1/leads", { referral_code: "JANE", customer: { email: "pat@example.com" } });
    await openSection(page, "Customers");
    await follow(page, "pat@example.com");
    await press(page, "Qualify lead");
    await press(page, "Qualify lead");
    const buy = async (id) =>
      api("POST", `/v1/orders/${(await addOrder(jane, 50, { customer: { id } })).id}/approve`);
    await buy("a");
    await portal.reload();
    assert.match(await portal.innerText("main"), /1 customer so far, and 1 customer to go/);
    assert.deepEqual(await faults(portal), []);
    await buy("b");
    await openSection(page, "Commissions");
    await press(page, "Approve", row(page, "Milestone: 2 customers"));
    await press(page, "Reject", row(page, "Qualified lead"));
    await press(page, "Reject commission");
    await assertBalance(jane, { pending: "30.00", available: "530.00" });
  });

  await step("a flat 40 is tried, looked into, reconsidered and saved", async () => {
    await openProgram();
    await field(page, "Pays").selectOption("flat");
    await field(page, "Amount per order (USD)").fill("40");
    await press(page, "What would this have cost?");
    await finished(page);
    await reloadUntil(
      page,
      page.getByRole("heading", { name: "You would have paid 210.00 USD less (63.6%)" }),
    );
    assert.equal((await figures(page))["With the change"], "120.00 USD");
    assert.deepEqual(
      (await cells(page, "Orders")).map((order) => order[4]),
      ["−260.00 USD", "+25.00 USD", "+25.00 USD"],
    );
    assert.equal((await download(page, "Download CSV")).content.trim().split("\n").length, 4);
    await follow(page, "shop-1");
    assert.match(await page.locator("mark").first().innerText(), /30.00% of 1000.00 USD/);
    await follow(page, "Back to the backtest");
    await press(page, "Keep editing");
    assert.equal(await field(page, "Amount per order (USD)").inputValue(), "40");
    await field(page, "Amount per order (USD)").fill("45");
    await press(page, "What would this have cost?");
    await finished(page);
    await press(page, "Save this change");
    assert.equal((await addOrder(jane, 50)).commission_amount, "45.00");
  });
});
