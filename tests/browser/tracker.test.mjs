import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { gzipSync } from "node:zlib";
import { startShop } from "./shop.mjs";
import { launchBrowser, newVisitor, startTributary } from "./support.mjs";

const COOKIE_DAYS = 60;

let tributary, shop, browser, jane;

before(async () => {
  tributary = await startTributary();
  shop = await startShop(tributary);
  browser = await launchBrowser();
  await tributary.api("PUT", "/affiliate/programs/default", { trackingCookieAge: COOKIE_DAYS });
  const profile = { name: "Jane", email: "jane@example.com", referral_code: "JANE", commission_rate: 10 };
  jane = await tributary.api("POST", "/v1/affiliates", profile);
  await tributary.api("POST", `/v1/affiliates/${jane.id}/links`, {
    destination_url: shop.url("/"),
    slug: "jane",
  });
});

after(async () => {
  await browser?.close();
  shop?.stop();
  await tributary?.stop();
});

const newClick = async () => (await tributary.api("POST", "/v1/clicks", { referral_code: "JANE" })).click_id;
const clickIds = (page) => page.evaluate(() => window.Tributary.clickIds());
const tracked = async (page) => (await page.waitForFunction(() => window.Tributary.clickId())).jsonValue();
const cookies = (page) => page.context().cookies();
const daysLeft = (cookie) => Math.round((cookie.expires - Date.now() / 1000) / 86_400);

/** Opens a page, and waits until the tracker has acted on Tributary's answer. */
async function land(page, url) {
  await page.addInitScript(() => {
    const { json } = Response.prototype;
    Response.prototype.json = function () {
      return json.call(this).finally(() => (window.answered = true));
    };
  });
  await page.goto(url);
  await page.waitForFunction(() => window.answered);
}

async function checkOut(page) {
  await page.getByRole("button", { name: "Buy" }).click();
  return tributary.api("GET", `/v1/orders/${await page.locator("output").textContent()}`);
}

test("a link's click earns a commission on a later visit", async (t) => {
  const page = await newVisitor(t, browser);
  await land(page, new URL("/r/jane", tributary.url).href);
  const [cookie] = await cookies(page);
  assert.equal(cookie.value, new URL(page.url()).searchParams.get("tclid"));
  assert.equal(daysLeft(cookie), COOKIE_DAYS);

  const later = await newVisitor(t, browser, { storageState: await page.context().storageState() });
  await later.goto(shop.url("/pricing"));
  const order = await checkOut(later);
  assert.equal(order.attributed_by, "click");
  assert.equal(Number(order.commission_amount), 8);
});

for (const parameter of ["via", "ref"]) {
  test(`?${parameter}= becomes a click`, async (t) => {
    const page = await newVisitor(t, browser);
    await land(page, shop.url(`/?${parameter}=jane`));
    assert.equal(daysLeft((await cookies(page))[0]), COOKIE_DAYS);
    assert.equal(Number((await checkOut(page)).commission_amount), 8);
  });
}

test("an unknown code or a forged id leaves the real click in place", async (t) => {
  const page = await newVisitor(t, browser);
  await land(page, shop.url("/?tclid=forged"));
  assert.deepEqual(await cookies(page), []);

  const id = await newClick();
  await land(page, shop.url(`/?tclid=${id}`));
  for (const query of ["ref=producthunt", "tclid=forged"]) {
    await land(page, shop.url(`/?${query}`));
    assert.deepEqual(await clickIds(page), [id]);
    assert.equal(await page.inputValue("[name=tclid]"), id);
  }
});

test("an id is kept for 30 days when Tributary cannot be reached", async (t) => {
  const [page, id] = [await newVisitor(t, browser), await newClick()];
  await page.route("**/t/click", (route) => route.abort());
  await Promise.all([page.waitForEvent("requestfailed"), page.goto(shop.url(`/?tclid=${id}`))]);
  const [cookie] = await cookies(page);
  assert.deepEqual([cookie.value, daysLeft(cookie)], [id, 30]);
});

test("the first click and the latest four are kept", async (t) => {
  const page = await newVisitor(t, browser);
  const ids = [];
  while (ids.length < 7) {
    ids.push(await newClick());
    await land(page, shop.url(`/?tclid=${ids.at(-1)}`));
  }
  await page.goto(shop.url("/"));
  assert.deepEqual(await clickIds(page), [ids[0], ...ids.slice(-4)]);
  assert.equal(await tracked(page), ids.at(-1));
});

for (const parameter of ["via", "tclid"]) {
  test(`?${parameter}= is neither stored nor sent before consent`, async (t) => {
    const page = await newVisitor(t, browser);
    const posts = [];
    page.on("request", (request) => request.method() === "POST" && posts.push(request.url()));
    const value = parameter === "via" ? "jane" : await newClick();
    await page.goto(shop.url(`/consent?${parameter}=${value}`));
    assert.deepEqual([await cookies(page), await clickIds(page), posts], [[], [], []]);

    await Promise.all([
      page.waitForResponse("**/t/click"),
      page.evaluate(() => {
        history.replaceState(null, "", "/consent");
        window.Tributary.consent();
        window.Tributary.consent();
      }),
    ]);
    const id = await tracked(page);
    assert.equal((await cookies(page))[0].value, id);
    assert.equal(posts.length, 1);
  });
}

test("subdomains share the cookie, unless data-domain narrows it", async (t) => {
  for (const [path, domain, shared] of [
    ["/", ".shop.example", 1],
    ["/narrow", ".www.shop.example", 0],
  ]) {
    const page = await newVisitor(t, browser);
    await land(page, shop.url(`${path}?via=jane`));
    assert.deepEqual(
      (await cookies(page)).map((cookie) => cookie.domain),
      [domain],
    );
    await page.goto(shop.url("/", "checkout.shop.example"));
    assert.equal((await clickIds(page)).length, shared);
  }
});

test("a shop on localhost or an address keeps its cookie", async (t) => {
  for (const host of ["localhost", "127.0.0.1"]) {
    const page = await newVisitor(t, browser);
    await land(page, shop.url("/?via=jane", host));
    await page.goto(shop.url("/", host));
    assert.equal((await clickIds(page)).length, 1, host);
  }
});

test("with cookies blocked the id still serves that page", async (t) => {
  const id = await newClick();
  const [throwing, ignoring] = [await newVisitor(t, browser), await newVisitor(t, browser)];
  await ignoring.addInitScript(() => Object.defineProperty(document, "cookie", { get: () => "", set() {} }));
  for (const [page, path] of [
    [throwing, "/sandboxed"],
    [ignoring, "/"],
  ]) {
    await page.goto(shop.url(`${path}?tclid=${id}`));
    assert.equal(await page.inputValue("[name=tclid]"), id);
    assert.deepEqual(await cookies(page), []);
  }
});

test("Stripe's links and embeds carry the latest id, and the shop's own reference stays", async (t) => {
  const page = await newVisitor(t, browser);
  await land(page, shop.url(`/?tclid=${await newClick()}`));
  await land(page, shop.url("/?via=jane"));
  const id = await tracked(page);
  const href = (selector) => page.getAttribute(selector, "href");
  assert.equal(await href("#stripe"), `https://buy.stripe.com/abc?locale=de&client_reference_id=${id}#pay`);
  assert.equal(await href("#own"), "https://buy.stripe.com/abc?client_reference_id=user_7");
  assert.equal(await href("#other"), "https://buy.stripe.com.example/abc");
  assert.equal(await page.getAttribute("stripe-pricing-table", "client-reference-id"), id);
});

test("forms and links added or changed later are filled", async (t) => {
  const [page, id] = [await newVisitor(t, browser), await newClick()];
  await land(page, shop.url(`/?tclid=${id}`));
  await page.evaluate(() =>
    document.body.insertAdjacentHTML("beforeend", '<input id="late" name="tclid"><stripe-buy-button>'),
  );
  assert.equal(await page.inputValue("#late"), id);
  assert.equal(await page.getAttribute("stripe-buy-button", "client-reference-id"), id);
  await page.evaluate(() => (document.querySelector("#stripe").href = "https://buy.stripe.com/yearly"));
  assert.equal(
    await page.getAttribute("#stripe", "href"),
    `https://buy.stripe.com/yearly?client_reference_id=${id}`,
  );
});

test("a Shopify cart gets every id", async (t) => {
  const page = await newVisitor(t, browser);
  const ids = [await newClick(), await newClick()];
  await land(page, shop.url(`/?tclid=${ids[0]}`));
  const [request] = await Promise.all([
    page.waitForRequest("**/de/cart/update.js"),
    page.goto(shop.url(`/shopify?tclid=${ids[1]}`)),
  ]);
  assert.deepEqual(request.postDataJSON(), { attributes: { tclid: ids.join(",") } });
});

test("the script is under 2 KB gzipped, with 100 bytes to spare", async () => {
  const response = await fetch(new URL("/t.js", tributary.url));
  assert.equal(response.status, 200);
  const { length } = gzipSync(await response.text());
  assert.ok(length <= 1900, `${length} bytes`);
});
