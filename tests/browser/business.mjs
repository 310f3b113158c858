// A business of a test's own, stocked and read through the API.
import assert from "node:assert/strict";
import { newUser, signInWithSecret, visit } from "./pages.mjs";
import { newVisitor, startTributary } from "./support.mjs";

const CATCH_UP_MILLISECONDS = 30_000;

export const NO_MONEY = { pending: "0.00", available: "0.00", in_payout: "0.00", paid: "0.00" };

/**
 * Starts an empty business, with `page` signed in to its dashboard. The console reports a refused form as an
 * error, which fails the test unless it `expectsRefusals`.
 */
export async function newBusiness(t, browser, { env, expectsRefusals = false, ...options } = {}) {
  const tributary = await startTributary({ env });
  t.after(tributary.stop);
  const page = await (expectsRefusals ? newVisitor : newUser)(t, browser, options);
  await signInWithSecret(page, tributary);
  const { api } = tributary;
  let orders = 0;

  /** Jane earns 10%, has the code JANE, and is paid at jane.pay@example.com. */
  const addAffiliate = (name) =>
    api("POST", "/v1/affiliates", {
      name,
      email: `${name.toLowerCase()}@example.com`,
      referral_code: name.toUpperCase(),
      commission_rate: 10,
      payout_method: "paypal",
      payout_details: { email: `${name.toLowerCase()}.pay@example.com` },
    });

  const addOrder = (affiliate, order_total, more) =>
    api("POST", "/v1/conversions", {
      order_id: `shop-${++orders}`,
      order_total,
      referral_code: affiliate?.referral_code,
      ...more,
    });

  /** An affiliate with the approved commission of one order. */
  const addEarner = async (name, total) => {
    const affiliate = await addAffiliate(name);
    await api("POST", `/v1/orders/${(await addOrder(affiliate, total)).id}/approve`);
    return affiliate;
  };

  const assertBalance = async ({ id }, amounts) => {
    const { items } = await api("GET", `/v1/affiliates/${id}/balance`);
    assert.deepEqual(items, [{ currency: "USD", ...NO_MONEY, ...amounts }]);
  };

  const stored = ({ id }) => api("GET", `/v1/affiliates/${id}?expand=payoutMethod`);

  /** Lists follow a write by a moment. Resolves to the first page of one, once it has `count` items in all. */
  const listed = async (path, count) => {
    const deadline = Date.now() + CATCH_UP_MILLISECONDS;
    for (;;) {
      const { items, meta } = await api("GET", path);
      if (meta.total === count) return items;
      assert.ok(Date.now() < deadline, `${path} has ${meta.total} items, and not ${count}`);
    }
  };

  const open = (path) => visit(page, tributary, `/dashboard${path}`);
  return { tributary, api, page, open, addAffiliate, addOrder, addEarner, assertBalance, stored, listed };
}
