//! The demo's landing page, starter link, assets and applicants.

use serde_json::json;
use tributary_app::affiliates::applications;
use tributary_app::commissions::programs;
use tributary_app::mailing::broadcasts;
use tributary_app::recruiting::assets;
use tributary_domain::affiliates::DEFAULT_PROGRAM;

use super::Stage;
use super::cast::{SHOP, address};
use crate::Result;

const BODY: &str = "We make tents, packs and stoves that last, and most people hear of us from someone they \
trust.\n\n# Who it is for\n\n- Blogs, newsletters and podcasts about the outdoors\n- Guides and clubs\n\n\
You get a link and a **10% coupon** for your readers on the day that you are approved.";

const TERMS: &str = "1. Say that your links are paid.\n2. Do not bid on our name in search ads.\n\
3. Do not list your coupon on coupon sites.";

/// A name, how many read them, and what they plan.
const APPLICANTS: [(&str, &str, &str); 2] = [
    ("Hammock Diaries", "1,000 to 10,000", "A gear list under each trip report."),
    ("Fjell og Fjord", "More than 10,000", "Our winter newsletter, and a test of your stoves."),
];

pub async fn open(stage: &mut Stage) -> Result<()> {
    let sizes = ["Fewer than 1,000", "1,000 to 10,000", "More than 10,000"];
    let questions = json!([
        {"id": "site", "label": "Your site or channel", "type": "url", "required": true},
        {"id": "readers", "label": "Readers in a month", "type": "choice", "options": sizes},
        {"id": "plan", "label": "How would you recommend us?"},
    ]);
    let coupon = json!({"prefix": "TRAIL", "type": "percentage", "value": 10});
    let edit = json!({
        "application": {"headline": "Get paid for good advice", "body": BODY, "questions": questions, "terms": TERMS},
        "starter": {"destinationUrl": SHOP, "coupon": coupon},
    });
    programs::update_with_application(&stage.cx, DEFAULT_PROGRAM, &stage.form(&edit)?.into_edit()).await?;
    stage.reload_rules().await?;
    let post = "Three seasons in, my tent is still dry. Here is where I got it: {link}";
    for asset in [
        json!({"type": "link", "title": "The clearance page", "url": format!("{SHOP}/sale?via={{code}}")}),
        json!({"type": "text", "title": "A post about tents", "body": post}),
    ] {
        assets::create(&stage.cx, stage.read(asset)?).await?;
    }
    // Only counted, since the demo may be started with a real mail server.
    let news =
        json!({"subject": "New stoves on Monday", "body": "Hello {name},\n\nShare them first: {link}"});
    broadcasts::start(&stage.cx, stage.read(news)?, true).await?;
    for (name, readers, plan) in APPLICANTS {
        let email = address(name);
        let answers = json!({"site": email.replace("hello@", "https://"), "readers": readers, "plan": plan});
        let request = json!({"name": name, "email": email, "answers": answers, "accept_terms": true});
        applications::take(&stage.cx.clone().acting_as("system"), &stage.read(request)?).await?;
    }
    Ok(())
}
