//! What waits for the merchant on the demo's last day: flagged orders, and an affiliate's question.

use serde_json::json;
use tributary_app::commissions::leads;
use tributary_app::orders::{conversions, losses};
use tributary_app::tracking::clicks;
use tributary_domain::time::TimeDelta;

use super::Stage;
use super::cast::Partner;
use super::visitors::COUPON_SITE;
use crate::Result;

pub async fn raise(stage: &Stage, partners: &[Partner]) -> Result<()> {
    let click = async |partner: &Partner, referrer: &str| -> Result<String> {
        stage.move_to(stage.cx.now() + TimeDelta::seconds(20));
        let visit = json!({"slug": partner.slugs.first(), "referrer": referrer, "country": "US", "device": "desktop"});
        Ok(clicks::report(&stage.cx, &stage.read(visit)?).await?)
    };
    let (review, coupons) = (
        click(&partners[0], "https://blog.example/best-tents").await?,
        click(&partners[1], COUPON_SITE).await?,
    );
    let sale = json!({
        "order_id": "WEB-20001", "order_name": "#20001", "order_total": "249.00", "click_ids": [review, coupons],
        "customer": {"email": "late.click@example.com"},
    });
    let order = conversions::record(&stage.cx, &stage.read(sale)?).await?.0.order;
    losses::ask(&stage.cx, partners[0].id, order.id).await?;

    let (click_id, customer) = (
        click(&partners[0], "https://video.example/watch").await?,
        json!({"email": "gear.club@example.com"}),
    );
    leads::record(&stage.cx, &stage.read(json!({"click_id": click_id, "customer": customer}))?).await?;
    let trial =
        json!({"order_id": "CLUB-1", "order_total": 0, "subscription_id": "club-1", "customer": customer});
    conversions::record(&stage.cx, &stage.read(trial)?).await?;
    Ok(())
}
