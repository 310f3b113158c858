//! From a key to a commission, in commands to paste. `tests/browser/reference.test.mjs` runs them.

use maud::{Markup, html};

use super::prose::prose;

pub const ANCHOR: &str = "first-commission";
pub const TITLE: &str = "Your first commission";

struct Step {
    title: &'static str,
    text: &'static str,
    commands: &'static str,
    /// The route that tells more, and its `operationId`.
    see: (&'static str, &'static str),
}

const STEPS: [Step; 7] = [
    Step {
        title: "Get a key.",
        text: "The first `tributary dev` prints one, as does `tributary business create`, and the dashboard \
               makes more under Settings → API keys. Set `SECRET` to its secret (`ts_…`) and `URL` to this \
               site's address, such as `http://127.0.0.1:3000`. Below, `api` sends a request, and `field` \
               picks a value from the last answer.",
        commands: r#"api() {
  ANSWER=$(curl -sS -H "Authorization: Bearer $SECRET" -H 'Content-Type: application/json' "$@")
  printf '%s\n' "$ANSWER"
}
field() {
  printf '%s\n' "$ANSWER" | tr ',{' '\n\n' | sed -n 's/^"'"$1"'":"*\([^"}]*\).*/\1/p' | head -n 1
}
api "$URL/v1/me""#,
        see: ("GET /v1/me", "get_v1_me"),
    },
    Step {
        title: "Create an affiliate.",
        text: "Jane is active at once, and earns 10% of what she refers.",
        commands: r#"api "$URL/v1/affiliates" \
  -d '{"name": "Jane Doe", "email": "jane.doe@example.com", "commission_rate": 10}'
AFFILIATE=$(field id)"#,
        see: ("POST /v1/affiliates", "post_v1_affiliates"),
    },
    Step {
        title: "Give her a link.",
        text: "Its `tracking_url` is the address that she shares.",
        commands: r#"api "$URL/v1/affiliates/$AFFILIATE/links" \
  -d '{"destination_url": "https://shop.example/"}'
LINK=$(field tracking_url)"#,
        see: ("POST /v1/affiliates/{id}/links", "post_v1_affiliates_id_links"),
    },
    Step {
        title: "Follow it.",
        text: "It redirects to the shop with a click id in `tclid`, which the shop keeps until checkout. \
               The click is sent as a browser's, since curl's own would earn but not be counted. A server \
               or an app can get a click id from the API instead.",
        commands: r#"LANDING=$(curl -sS -o /dev/null -A 'Mozilla/5.0 Firefox/140.0' \
  -w '%{redirect_url}' "$LINK")
CLICK=${LANDING##*tclid=}
echo "$LANDING""#,
        see: ("POST /v1/clicks", "post_v1_clicks"),
    },
    Step {
        title: "Report the order.",
        text: "`order_id` is the shop's own, and sending it again makes no second order. The answer's `id` \
               is Tributary's.",
        commands: r#"api "$URL/v1/conversions" \
  -d '{"order_id": "SHOP-1001", "subtotal": "80.00", "click_id": "'"$CLICK"'"}'
ORDER=$(field id)"#,
        see: ("POST /v1/conversions", "post_v1_conversions"),
    },
    Step {
        title: "Read the commission.",
        text: "`commission_amount` is `8.00`, and `explanation` says why Jane was credited, which rule set \
               the rate, and the arithmetic. It can be paid out once the order is approved.",
        commands: r#"api "$URL/v1/orders/$ORDER"
field commission_amount"#,
        see: ("GET /v1/orders/{id}", "get_v1_orders_id"),
    },
    Step {
        title: "Refund part of it.",
        text: "A refund names the shop's own `order_id`, not the `id`. With a quarter refunded, \
               `commission_amount` is `6.00`. Leaving out `amount` would refund everything.",
        commands: r#"api "$URL/v1/conversions/refund" \
  -d '{"order_id": "SHOP-1001", "refund_id": "REFUND-1", "amount": "20.00"}'
field commission_amount"#,
        see: ("POST /v1/conversions/refund", "post_v1_conversions_refund"),
    },
];

fn step(step: &Step) -> Markup {
    let (route, operation_id) = step.see;
    html! {
        div.stack.tight {
            p { strong { (step.title) } " " (prose(step.text)) }
            pre { (step.commands) }
            p.muted { "See " a href={ "#" (operation_id) } { code { (route) } } "." }
        }
    }
}

pub fn section() -> Markup {
    html! {
        section.card id=(ANCHOR) {
            h2 { (TITLE) }
            p {
                "Paste these into one shell, in order. They make real records, so use a business that is "
                "meant for trying things."
            }
            ol.steps { @for each in &STEPS { li { (step(each)) } } }
        }
    }
}
