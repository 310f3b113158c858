//! Members, their roles, and the log of who changed what.

mod activity;
mod activity_pages;
mod briefing;
mod members;
mod payees;
mod roles;
mod sign_in;
mod writes;

use tributary_app::accounts::sessions;
use tributary_app::runtime::mail_transport::Letter;
use tributary_app::{Cx, Trace};

use crate::pages::stocked::Stocked;
use crate::pages::{Browser, link_in};
use crate::support::*;

const ROLES: [&str; 4] = ["owner", "manager", "finance", "support"];

/// They are named after their role, as in `The finance`.
async fn add(shop: &Shop, role: &str) -> Value {
    let member =
        json!({"email": format!("{role}@team.example"), "name": format!("The {role}"), "role": role});
    shop.post("/v1/members", member).await.data(201)
}

fn path_of(member: &Value) -> String {
    format!("/v1/members/{}", member["id"])
}

async fn link_for(shop: &Shop, member: &Value) -> String {
    let made = shop.post(&format!("{}/sign-in-link", path_of(member)), json!({})).await.data(200);
    made["url"].as_str().unwrap().into()
}

async fn enter(shop: &Shop, link: &str) -> Browser {
    let browser = Browser::new(&shop.app);
    browser.submit(link, "enter", &[]).await.done();
    browser
}

/// A new member in that role, at the dashboard.
async fn signed_in(shop: &Shop, role: &str) -> Browser {
    enter(shop, &link_for(shop, &add(shop, role).await).await).await
}

/// What such a member's requests hand to the use cases.
async fn context(shop: &Shop, role: &str) -> Cx {
    let cookie = signed_in(shop, role).await.cookie("tributary_dashboard");
    sessions::resume(&shop.cx.app, &cookie, Trace::fresh()).await.unwrap().cx
}

/// Newest first.
async fn entries(shop: &Shop, query: &str) -> Vec<Value> {
    let page = shop.read(&format!("/v1/activity?per_page=100&{query}")).await;
    page["items"].as_array().unwrap().clone()
}

async fn actions(shop: &Shop, query: &str) -> Value {
    entries(shop, query).await.iter().map(|entry| entry["action"].clone()).collect()
}

async fn delivered(app: &TestApp) -> Vec<Letter> {
    app.settle().await;
    app.take_mail()
}
