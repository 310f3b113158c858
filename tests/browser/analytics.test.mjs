import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { newBusiness } from "./business.mjs";
import { faults } from "./inspection.mjs";
import {
  cells,
  download,
  field,
  figures,
  follow,
  link,
  newUser,
  notice,
  openSection,
  press,
  reloadUntil,
  row,
  signInWithLink,
  signInWithSecret,
} from "./pages.mjs";
import { startShop } from "./shop.mjs";
import { PHONE, USER_AGENT, launchBrowser, newVisitor, stepsOf } from "./support.mjs";

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

test("from an empty business to knowing what sells, and what does not deserve to", async (t) => {
  const { tributary, api, page: merchant, addAffiliate, assertBalance } = await newBusiness(t, browser);
  const [shop, step] = [await startShop(tributary), stepsOf(t)];
  t.after(shop.stop);
  const [jane, kim] = [await addAffiliate("Jane"), await addAffiliate("Kim")];
  const linkOf = async ({ id }) =>
    (await api("POST", `/v1/affiliates/${id}/links`, { destination_url: shop.url("/") })).tracking_url;
  const [janes, kims] = [await linkOf(jane), await linkOf(kim)];
  let visitors = 0;

  /** A new visitor follows each address from its referrer, and buys if they have an email. */
  const arrive = async (visits, email) => {
    const page = await newVisitor(t, browser, { userAgent: `${USER_AGENT} Visitor/${++visitors}` });
    for (const [address, referer] of visits) {
      await page.goto(address, { referer });
      await page.waitForFunction(() => document.querySelector("[name=tclid]").value);
    }
    const click_ids = await page.evaluate(() => globalThis.Tributary.clickIds());
    const sale = { order_id: `shop-${visitors}`, order_total: 100, click_ids, customer: { email } };
    if (email) await api("POST", "/v1/conversions", sale);
  };

  await step("an empty business is told that there is nothing yet, and blocks a coupon site", async () => {
    await openSection(merchant, "Analytics");
    assert.equal((await figures(merchant))["Conversion rate"], "—");
    await openSection(merchant, "Orders", "Flagged");
    await follow(merchant, "Choose what is flagged");
    await field(merchant, "Visitors from these sites").fill("https://www.coupons.example/");
    await press(merchant, "Save program");
  });

  await step("the merchant drills down without the script, and exports", async () => {
    await arrive([[`${janes}?sub_id=review`, "http://blog.example/"]], "ann@example.com");
    await arrive([[`${janes}?sub_id=banner`, "http://blog.example/"]]);
    const visits = [
      [`${janes}?sub_id=review`, "http://video.example/"],
      [kims, "http://deals.coupons.example/"],
    ];
    await arrive(visits, "bo@example.com");
    const page = await newUser(t, browser, { javaScriptEnabled: false });
    await signInWithSecret(page, tributary);
    await openSection(page, "Analytics");
    await reloadUntil(page, page.getByText("50%", { exact: true }));
    await reloadUntil(page, link(page, "deals.coupons.example"));

    await follow(page, "review");
    await reloadUntil(page, link(page, "video.example"));
    assert.deepEqual(await cells(page, "By Referrer"), [
      ["blog.example", "1", "1", "10.00 USD"],
      ["video.example", "1", "0", "0.00 USD"],
    ]);
    await follow(page, "More: By referrer");
    assert.match(
      (await download(page, "Export")).content,
      /\nblog\.example,blog\.example,1,0,1,1,100\.00,10\.00/,
    );
  });

  await step("the flagged order shows its evidence, and leads to its customer's timeline", async () => {
    await openSection(merchant, "Orders", "Flagged");
    await row(merchant, "The visitor came from coupons.example, which is blocked.").waitFor();
    await follow(merchant, "shop-3");
    await follow(merchant, "Open the customer");
    assert.deepEqual(
      (await cells(merchant, "Timeline")).map(([what, affiliate]) => [what.slice(0, 7), affiliate]),
      [
        ["Clicked", "Kim"],
        ["Ordered", "Kim"],
      ],
    );
  });

  await step("Jane asks on her phone where her referral went, and is credited", async () => {
    const page = await newUser(t, browser, { viewport: PHONE });
    await signInWithLink(page, (await api("POST", `/v1/affiliates/${jane.id}/portal-link`)).url);
    await openSection(page, "Commissions", "Lost orders");
    await press(page, "Ask them to look", row(page, "another affiliate's link later"));
    assert.match(await notice(page), /has your request/);
    assert.deepEqual(await faults(page), []);

    await openSection(merchant, "Orders", "Questions");
    await follow(merchant, "shop-3");
    assert.deepEqual(await faults(merchant), []);
    await press(merchant, "Credit them");
    await press(merchant, "Reassign order");

    await assertBalance(jane, { pending: "20.00" });
    await openSection(page, "Commissions", "Referrals");
    assert.deepEqual(
      (await cells(page, "Referrals")).map(([customer]) => customer),
      ["b***@e***.com", "a***@e***.com"],
    );
  });
});
