import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { newBusiness } from "./business.mjs";
import { faults } from "./inspection.mjs";
import { startMailbox } from "./mailbox.mjs";
import {
  button,
  cells,
  enter,
  field,
  figures,
  finished,
  follow,
  heading,
  newUser,
  notice,
  openSection,
  press,
  reloadUntil,
  row,
  signInWithLink,
  visit,
} from "./pages.mjs";
import { startShop } from "./shop.mjs";
import { PHONE, launchBrowser, newVisitor, stepsOf } from "./support.mjs";

const ON_A_PHONE = { viewport: PHONE, permissions: ["clipboard-read", "clipboard-write"] };

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser?.close());

async function businessWithMail(t, conduct) {
  const mailbox = await startMailbox(conduct);
  const business = await newBusiness(t, browser, { env: mailbox.env });
  t.after(mailbox.stop);
  return { ...business, mailbox };
}

/** Taps the Copy button in a part of the page, and returns what that copied. */
async function copy(part) {
  await button(part, "Copy").click();
  await button(part, "Copied").waitFor();
  return part.page().evaluate(() => navigator.clipboard.readText());
}

async function write(merchant, subject, message) {
  await openSection(merchant, "Recruiting", "Broadcasts");
  await follow(merchant, "New broadcast");
  await field(merchant, "Subject").fill(subject);
  await field(merchant, "Message").fill(message);
}

test("from an empty business to an affiliate with a link in hand", async (t) => {
  const { tributary, mailbox, page: merchant, open, listed } = await businessWithMail(t);
  const shop = await startShop(tributary);
  t.after(shop.stop);
  const [jane, step] = [await newUser(t, browser, ON_A_PHONE), stepsOf(t)];
  const preview = merchant.getByRole("region", { name: "Preview" });
  let ownLink;

  await step("the merchant follows the overview's first steps", async () => {
    await follow(merchant, "Set a rate");
    await field(merchant, "Default commission (%)").fill("20");
    await press(merchant, "Save settings");
    await open("");
    await follow(merchant, "Enter the address");
    await field(merchant, "Your shop's address").fill(shop.url("/tea"));
    await field(merchant, "Coupon").selectOption("percentage");
    await field(merchant, "Discount").fill("10%");
    await field(merchant, "Start of the code").fill("TEA");
    await press(merchant, "Save starter link");
    assert.equal(await notice(merchant), "Starter link saved.");
  });

  await step("writes the landing page beside its preview, and opens it", async () => {
    await openSection(merchant, "Recruiting", "Landing page");
    await field(merchant, "Headline").fill("Share good tea");
    await field(merchant, "Text").fill("We pay **well**. <b>Really.</b>");
    const question = merchant.getByRole("group", { name: "Question 1" });
    await field(question, "Question").fill("Your site");
    await field(question, "Answer").selectOption("url");
    await field(question, "Needed").selectOption("true");
    await field(merchant.locator("[data-previewed]"), "Terms").fill("No ads on our name.");
    await preview.getByText("No ads on our name.").waitFor();
    assert.match(await preview.innerText(), /Share good tea[^]*Earn 20% of[^]*well\. <b>Really[^]*Your site/);
    const asked = merchant.waitForEvent("dialog").then((dialog) => dialog.dismiss());
    await Promise.all([asked, merchant.getByRole("link", { name: "Assets" }).click({ noWaitAfter: true })]);
    await press(merchant, "Save landing page");
    await press(merchant, "Open sign-up");
  });

  await step("two people read the offer, and apply", async () => {
    for (const name of ["Spam", "Jane"]) {
      await visit(jane, tributary, "/affiliate/join");
      assert.equal(await heading(jane), "Share good tea");
      await jane.getByText("Earn 20% of each sale").waitFor();
      await field(jane, "Name").fill(name);
      await field(jane, "Email").fill(`${name.toLowerCase()}@example.com`);
      await field(jane, "Your site").fill(`${name.toLowerCase()}.example`);
      await field(jane, "I accept these terms").check();
      await press(jane, "Apply to join");
      assert.equal(await heading(jane), "Thanks for applying");
    }
  });

  await step("the merchant reads their answers, rejects one and approves the other", async () => {
    await openSection(merchant, "Recruiting", "Applications");
    await reloadUntil(merchant, row(merchant, "https://jane.example"));
    await press(merchant, "Reject", row(merchant, "spam@example.com"));
    await merchant.getByLabel("Reason").fill("It is not about tea.");
    assert.deepEqual(await faults(merchant), []);
    await press(merchant, "Reject 1 application");
    assert.match((await mailbox.waitFor(/^Your application/)).body, /It is not about tea\./);
    await field(merchant, "Select Jane").check();
    await press(merchant, "Approve selected");
    await merchant.getByText("1 application approved.").waitFor();
  });

  await step("her mail lets her in, and the first screen has all that she shares", async () => {
    const letter = await mailbox.waitFor(/^You are now an affiliate/);
    await jane.goto("about:blank");
    await jane.setContent(letter.html);
    assert.deepEqual(await faults(jane), []);
    await signInWithLink(
      jane,
      await jane.getByRole("link", { name: "Open your portal" }).getAttribute("href"),
    );

    await jane.getByRole("heading", { name: "Earn 20% of each sale" }).waitFor();
    const copied = [];
    for (const label of ["Your link", "Your code", "Your coupon"]) {
      const item = jane.locator(".kit > div", { hasText: label });
      const { y, height } = await button(item, "Copy").boundingBox();
      assert.ok(y + height <= PHONE.height && (await jane.evaluate(() => scrollY)) === 0, label);
      copied.push(await copy(item));
    }
    const [{ referral_code }] = await listed("/v1/affiliates?status=active", 1);
    assert.deepEqual(copied.slice(1), [`?via=${referral_code}`, `TEA-${referral_code}`]);
    ownLink = copied[0];
    assert.ok(letter.body.includes(ownLink));
  });

  await step("her link earns what she was offered", async () => {
    const customer = await newVisitor(t, browser);
    await customer.goto(ownLink);
    await press(customer, "Buy");
    await openSection(jane, "Payouts");
    assert.equal((await figures(jane)).Pending, "16.00 USD");
  });

  await step("an asset reaches her with her link in it", async () => {
    await openSection(merchant, "Recruiting", "Assets");
    await follow(merchant, "New asset");
    await field(merchant, "Title").fill("A post");
    await field(merchant, "Text").fill("My favourite tea:\n{link}");
    await press(merchant, "Add asset");
    await openSection(jane, "Assets");
    await reloadUntil(jane, jane.getByText("A post"));
    assert.equal(await copy(jane.getByRole("main")), `My favourite tea:\n${ownLink}`);
  });

  await step("the merchant previews, tests and sends a broadcast", async () => {
    await write(merchant, "Spring, {name}", "Share {link} **now**.");
    await preview.locator("strong", { hasText: "now" }).waitFor();
    assert.match(await preview.innerText(), /It goes to 1 affiliate\./);
    await field(merchant, "Send a test to").fill("me@example.com");
    await enter(merchant, field(merchant, "Send a test to"));
    assert.deepEqual((await mailbox.waitFor(/^\[Test\] Spring/)).to, ["me@example.com"]);
    await press(merchant, "Review and send");
    await press(merchant, "Send to 1 affiliate");
    await finished(merchant);
    assert.equal((await figures(merchant)).Sent, "1");
  });

  await step("she reads it, and opts out", async () => {
    const { html, body, headers } = await mailbox.waitFor(/^Spring, Jane$/);
    assert.ok(body.includes(ownLink) && html.includes(`href="${ownLink}"`));
    assert.equal(headers["list-unsubscribe-post"], "List-Unsubscribe=One-Click");
    await jane.goto(headers["list-unsubscribe"].slice(1, -1));
    assert.deepEqual(await faults(jane), []);
    await press(jane, "Unsubscribe");
    assert.equal(await heading(jane), "You are unsubscribed");
    await write(merchant, "More", "News");
    await reloadUntil(merchant, merchant.getByText("It goes to 0 affiliates."));
  });
});

test("an applicant who is approved automatically confirms by mail, and has a link", async (t) => {
  const { tributary, mailbox, api } = await businessWithMail(t);
  await api("PUT", "/v1/settings", { allow_self_registration: true });
  await api("PUT", "/affiliate/programs/default", {
    application: { autoApprove: true },
    starter: { destinationUrl: "https://shop.example/" },
  });
  const jane = await newUser(t, browser, ON_A_PHONE);

  await visit(jane, tributary, "/affiliate/join");
  await field(jane, "Name").fill("Jane");
  await field(jane, "Email").fill("jane@example.com");
  await press(jane, "Apply to join");
  await jane.goto((await mailbox.waitFor(/^Confirm your application/)).link);
  await press(jane, "Confirm and sign in");

  assert.match(await copy(jane.locator(".kit > div", { hasText: "Your link" })), /\/r\/[\w-]+$/);
});

test("a broadcast goes past a refusal and a hang, and a sign-in mail past the broadcast", async (t) => {
  const conduct = { refuses: "gone@example.com", hangsOn: "slow@example.com" };
  const { tributary, mailbox, page: merchant, addAffiliate, listed } = await businessWithMail(t, conduct);
  const names = ["Al", "Gone", "Slow", "Zed"];
  for (const name of names) await addAffiliate(name);
  await listed("/v1/affiliates", names.length);
  const al = await newUser(t, browser);
  await visit(al, tributary, `/portal?business=${tributary.slug}`);
  await field(al, "Email").fill("al@example.com");

  await write(merchant, "For {name}", "News");
  await press(merchant, "Review and send");
  await press(merchant, "Send to 4 affiliates");
  await mailbox.waitFor(/^For Slow$/);
  await press(al, "Email me a sign-in link");
  await finished(merchant);

  const subjects = mailbox.letters.map(({ subject }) => subject.replace(/^Sign in.*/, "Sign in"));
  assert.deepEqual(subjects, ["For Al", "For Slow", "Sign in", "For Zed"]);
  assert.deepEqual(await figures(merchant), { Recipients: "4", Sent: "2", Failed: "2", "Left out": "0" });
  assert.deepEqual(await cells(merchant, "Not reached"), [
    ["Gone", "The mail server refused it with the code 550."],
    ["Slow", "The mail server did not answer in time. It may have arrived, so it was not sent again."],
  ]);
});
