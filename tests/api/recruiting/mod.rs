//! From a landing page to a link in hand, and the mail that affiliates get.

mod applications;
mod assets;
mod broadcasts;
mod daily_mail;
mod landing;
mod mail_faults;
mod offer;
mod starter;
mod terms;

use tributary_app::runtime::mail_transport::Letter;

use crate::pages::{Browser, Page, link_in};
use crate::support::*;

const JOIN: &str = "/affiliate/join";
const BOB: [(&str, &str); 2] = [("name", "Bob"), ("email", "bob@example.com")];

/// A shop that pays 10%, and takes applications.
async fn open_shop() -> Shop {
    let shop = TestApp::start().await.shop().await;
    shop.put("/v1/settings", json!({"allow_self_registration": true})).await.is(200);
    shop
}

/// Edits the default program.
async fn set(shop: &Shop, fields: Value) -> Value {
    shop.put("/affiliate/programs/default", fields).await.is(200).json
}

/// Returns the path of the applicant, whose email is their name in lowercase at example.com.
async fn register(shop: &Shop, name: &str, fields: Value) -> String {
    let person = json!({"name": name, "email": format!("{}@example.com", name.to_lowercase())});
    let made = shop.post("/v1/affiliates/register", merged(person, fields)).await.data(201);
    format!("/v1/affiliates/{}", made["id"])
}

/// Settles, and takes the mail in the order of its recipients.
async fn mail(shop: &Shop) -> Vec<Letter> {
    Box::pin(shop.app.settle()).await;
    let mut letters = shop.app.take_mail();
    letters.sort_by(|one, other| one.to.cmp(&other.to));
    letters
}

async fn only_letter(shop: &Shop) -> Letter {
    let mut letters = mail(shop).await;
    assert_eq!(letters.len(), 1, "{letters:#?}");
    letters.remove(0)
}

/// Uses the letter's way in.
async fn enter(shop: &Shop, letter: &Letter) -> Page {
    Browser::new(&shop.app).submit(link_in(letter), "enter", &[]).await.done()
}
