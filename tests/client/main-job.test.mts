// The main job through a generated client. Each id goes from an answer into a request as it is typed, so
// one that the document calls nullable fails the type check. So does a `metadata` that takes no keys.
import assert from "node:assert/strict";
import { test } from "node:test";
import createClient from "openapi-fetch";
import type { components, paths } from "./schema.js";

type Failure = components["schemas"]["Failure"];

function setting(name: string): string {
  return process.env[name] ?? assert.fail(`${name} is not set. Start this with tests/client/run.`);
}

/** Expects success with nothing ignored, and returns the answer without its envelope. */
async function answer<Envelope extends { data: unknown; warnings?: unknown }>(
  call: Promise<{ data?: Envelope; error?: Failure; response: Response }>,
): Promise<Envelope["data"]> {
  const { data: envelope, error, response } = await call;
  assert.ok(envelope, `${response.url} answered ${response.status}: ${JSON.stringify(error)}`);
  assert.deepEqual(envelope.warnings ?? [], []);
  return envelope.data;
}

test("a generated client goes from a key to a completed payout", async () => {
  const baseUrl = setting("TRIBUTARY_URL");
  const token = await answer(
    createClient<paths>({ baseUrl }).POST("/v1/auth/token", {
      body: { api_key: setting("API_KEY"), api_secret: setting("API_SECRET") },
    }),
  );
  const api = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${token.access_token}` } });

  const affiliate = await answer(
    api.POST("/v1/affiliates", {
      body: {
        name: "Jane Doe",
        email: "jane@example.com",
        commission_rate: 10,
        metadata: { channel: "newsletter", readers: 12000 },
        payout_method: "paypal",
        payout_details: { email: "jane.pay@example.com" },
      },
    }),
  );
  assert.deepEqual(affiliate.metadata, { channel: "newsletter", readers: 12000 });
  const ofAffiliate = { path: { id: affiliate.id } };

  const link = await answer(
    api.POST("/v1/affiliates/{id}/links", {
      params: ofAffiliate,
      body: {
        destination_url: "https://shop.example/",
        coupon_code: "JANE150",
        coupon_type: "fixed",
        coupon_value: 150,
      },
    }),
  );
  assert.ok("slug" in link, "One link is made at once, and not queued.");
  const checkout = await answer(
    api.POST("/v1/discount-codes/validate", { body: { code: "JANE150", amount: "950.00" } }),
  );
  assert.equal(checkout.discount_amount, "150.00");

  const click = await answer(api.POST("/v1/clicks", { body: { slug: link.slug } }));
  const order = await answer(
    api.POST("/v1/conversions", {
      body: {
        order_id: "SHOP-1001",
        subtotal: "950.00",
        discount_applied: "150.00",
        coupon_code: "JANE150",
        click_id: click.click_id,
        metadata: { cart: "c_1" },
      },
    }),
  );
  assert.equal(order.affiliate?.id, affiliate.id);
  assert.deepEqual(
    [order.status, order.order_total, order.commission_amount],
    ["pending", "800.00", "80.00"],
  );

  const approved = await answer(api.POST("/v1/orders/{id}/approve", { params: { path: { id: order.id } } }));
  assert.equal(approved.status, "approved");

  const refunded = await answer(
    api.POST("/v1/conversions/refund", {
      body: { order_id: order.order_id, refund_id: "REFUND-1", amount: "200.00" },
    }),
  );
  assert.deepEqual([refunded.refunded_amount, refunded.commission_amount], ["200.00", "60.00"]);

  const payout = await answer(api.POST("/v1/payouts", { body: { affiliate_id: affiliate.id } }));
  assert.deepEqual([payout.status, payout.method, payout.amount], ["pending", "paypal", "60.00"]);

  const completed = await answer(
    api.POST("/v1/payouts/{id}/complete", {
      params: { path: { id: payout.id } },
      body: { reference: "PAYPAL-1" },
    }),
  );
  assert.deepEqual([completed.status, completed.reference], ["completed", "PAYPAL-1"]);

  const balances = await answer(api.GET("/v1/affiliates/{id}/balance", { params: ofAffiliate }));
  assert.deepEqual(
    balances.items.map(({ available, paid }) => ({ available, paid })),
    [{ available: "0.00", paid: "60.00" }],
  );
});
