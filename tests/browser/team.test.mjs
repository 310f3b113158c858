// From an empty business to a team that signs in by mail, and reads who changed what.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { newBusiness } from "./business.mjs";
import { startMailbox } from "./mailbox.mjs";
import {
  button,
  facts,
  field,
  follow,
  newUser,
  openSection,
  press,
  reloadUntil,
  signInWithLink,
  visit,
} from "./pages.mjs";
import { launchBrowser, stepsOf } from "./support.mjs";

let browser, mailbox;

before(async () => {
  browser = await launchBrowser();
  mailbox = await startMailbox();
});

after(async () => {
  await browser?.close();
  await mailbox?.stop();
});

async function invite(page, name, role) {
  await openSection(page, "Team");
  await field(page, "Email").fill(`${name.toLowerCase()}@shop.example`);
  await field(page, "Name").fill(name);
  await field(page, "Role").selectOption(role);
  await press(page, "Send invitation");
}

test("a team shares the dashboard", async (t) => {
  const step = stepsOf(t);
  const { tributary, page, addAffiliate } = await newBusiness(t, browser, { env: mailbox.env });
  const [owner, manager] = [await newUser(t, browser), await newUser(t, browser)];
  const jane = `/dashboard/affiliates/${(await addAffiliate("Jane")).id}`;

  await step("the merchant invites themselves, and then a manager", async () => {
    await invite(page, "Olivia", "owner");
    await signInWithLink(owner, (await mailbox.waitFor(/invites you to its team/)).link);
    await invite(owner, "Marco", "manager");
    assert.deepEqual((await mailbox.waitFor(/invites you to its team/, 1)).to, ["marco@shop.example"]);
  });

  await step("the manager signs in by mail, and can suspend Jane but not see her account", async () => {
    await visit(manager, tributary, "/dashboard");
    await field(manager, "Email").fill("marco@shop.example");
    await press(manager, "Email me a sign-in link");
    await signInWithLink(manager, (await mailbox.waitFor(/Sign in to the dashboard/)).link);
    await visit(manager, tributary, jane);
    assert.equal((await facts(manager))["Payout email"], "j***@e***.com");
    assert.equal(await button(manager, "Get a portal link").count(), 0);
    await press(manager, "Suspend");
  });

  await step("the owner changes her account, and Jane is told", async () => {
    await visit(owner, tributary, jane);
    await follow(owner, "Edit");
    await field(owner, "Payout email").fill("new.pay@example.com");
    await press(owner, "Save changes");
    assert.deepEqual((await mailbox.waitFor(/changed your payout details/)).to, ["jane@example.com"]);
  });

  await step("the log tells of both, and filters by person", async () => {
    await openSection(owner, "Team", "Activity");
    await reloadUntil(owner, owner.getByText("Payout email from j***@e***.com to n***@e***.com"));
    await field(owner, "Who").selectOption({ label: "Marco" });
    await press(owner, "Apply");
    assert.deepEqual(await owner.locator(".activity p").allInnerTexts(), ["Marco suspended Jane."]);
  });

  await step("a removed member is signed out at once", async () => {
    await openSection(owner, "Team");
    await follow(owner, "Marco");
    owner.once("dialog", (dialog) => dialog.accept());
    await press(owner, "Remove");
    await manager.reload();
    assert.equal(await button(manager, "Email me a sign-in link").count(), 1);
  });
});
