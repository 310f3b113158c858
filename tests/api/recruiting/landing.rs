//! The join page as a landing page, and its editor.

use super::*;

const EDITOR: &str = "/dashboard/landing";

#[tokio::test]
async fn the_address_needs_no_business_while_only_one_is_open() {
    let shop = open_shop().await;
    let (other, visitor) = (shop.app.shop().await, Browser::new(&shop.app));
    set(&shop, json!({"application": {"headline": "Sell our tea"}})).await;

    let html = visitor.open(JOIN).await.is(200).shows("Sell our tea").last.text;
    assert!(html.contains(r#""og:description" content="Earn 10% of each sale as an affiliate of Shop.""#));

    other.put("/v1/settings", json!({"allow_self_registration": true})).await.is(200);
    visitor.open(JOIN).await.is(404).lacks("Sell our tea");
    visitor.open(&format!("{JOIN}?business=shop")).await.is(200).shows("Sell our tea");
}

#[tokio::test]
async fn markdown_is_rendered_and_html_stays_text() {
    let shop = open_shop().await;
    let text = "**Bold** <script>go()</script> [here](javascript:go()) <b onclick=go()>";
    let question = json!({"label": "<i>Why</i>", "type": "choice", "options": ["\"><b onclick=go()>"]});
    let application = json!({"headline": "<i>Hi</i>", "body": text, "terms": text, "questions": [question]});
    set(&shop, json!({"application": application})).await;
    let (merchant, jane) = (Browser::merchant(&shop).await, shop.affiliate("Jane").await);
    let portal = Browser::affiliate(&shop, &jane).await;

    for page in [portal.open(JOIN).await, merchant.open(EDITOR).await, portal.open("/portal/terms").await] {
        let html = page.shows("<script>go()</script>").last.text;
        assert!(html.contains("<strong>Bold</strong>"));
        for markup in ["<script>go", "<b onclick", "href=\"javascript", "<i>"] {
            assert!(!html.contains(markup), "{markup}");
        }
    }
}

#[tokio::test]
async fn the_editor_saves_what_the_api_shows_and_previews_without_saving() {
    let shop = open_shop().await;
    let merchant = Browser::merchant(&shop).await;
    let form = merchant.open(EDITOR).await.form("landing").forge(&[
        ("application.headline", "Sell our tea"),
        ("application.body", "One\r\nTwo"),
        ("application.questions.0.label", "How many readers?"),
        ("application.questions.0.type", "choice"),
        ("application.questions.0.options", "Few\r\n\r\n Many \r\n"),
    ]);
    let saved = async || shop.get("/affiliate/programs/default").await.json["application"].clone();

    merchant.send(&form.clone().forge(&[("_back", "1")])).await.is(200).shows("Sell our tea");
    assert_eq!(saved().await["headline"], Value::Null);

    merchant.send(&form).await.done();
    let question =
        json!({"id": "how-many-readers", "type": "choice", "options": ["Few", "Many"], "required": false});
    assert_has(&saved().await, json!({"headline": "Sell our tea", "questions": [question]}));
    merchant.submit(EDITOR, "landing", &[("application.questions.0.label", "")]).await.done();
    assert_has(&saved().await, json!({"headline": "Sell our tea", "questions": []}));
}

#[tokio::test]
async fn an_application_past_a_limit_is_refused_by_its_field() {
    let shop = open_shop().await;
    for (application, field) in [
        (json!({"body": "x".repeat(20_001)}), "body"),
        (json!({"terms": "x".repeat(60_001)}), "terms"),
        (json!({"questions": vec![json!({"label": "Why?"}); 21]}), "questions"),
        (json!({"questions": [{"label": "Which?", "type": "choice"}]}), "questions.0.options"),
        (json!({"questions": [{"id": "a", "label": "One"}, {"id": "a", "label": "Two"}]}), "questions.1.id"),
    ] {
        let answer = shop.put("/affiliate/programs/default", json!({"application": application})).await;
        answer.invalid(&[&format!("application.{field}")]);
    }
    let long = json!({"name": "Bob", "email": "bob@example.com", "answers": {"why": "x".repeat(2_001)}});
    shop.post("/v1/affiliates/register", long).await.invalid(&["answers.why"]);
}

#[tokio::test]
async fn the_largest_application_and_answers_in_the_widest_letters_are_kept() {
    let shop = open_shop().await;
    let text = |length: u32, from: u32| -> String {
        (0..length).filter_map(|place| char::from_u32(0x20000 + (from + place * place) % 40_009)).collect()
    };
    let options = |from| (0..30).map(|option| text(100, from + option)).collect::<Vec<_>>();
    let question = |n| json!({"id": format!("q{n}"), "label": text(255, n), "type": "choice", "options": options(n * 50)});
    let questions: Vec<Value> = (0..20).map(question).collect();
    let application = json!({"body": text(20_000, 1), "terms": text(60_000, 7), "questions": questions});
    let answers: serde_json::Map<_, _> = (0..20).map(|n| (format!("q{n}"), json!(text(2_000, n)))).collect();

    let answer = shop.put("/affiliate/programs/default", json!({"application": application})).await;

    assert_has(&answer.is(200).json["application"], application);
    let bob = register(&shop, "Bob", json!({"answers": answers})).await;
    assert_eq!(shop.read(&bob).await["answers"], json!(answers));
}

#[tokio::test]
async fn landing_pages_are_refused_before_the_list_of_programs_is_too_large_to_answer() {
    let shop = open_shop().await;
    let application = json!({"body": "𠀀".repeat(20_000), "terms": "𠀀".repeat(60_000)});
    for number in 0..12 {
        shop.program(&format!("p{number}"), json!({"application": application})).await;
    }

    let answer = shop.put("/affiliate/programs/default", json!({"application": application})).await;

    assert!(answer.refused(422, "LIMIT_EXCEEDED").contains("4 MB"));
    shop.get("/affiliate/programs").await.is(200);
}

#[tokio::test]
async fn each_program_has_an_editor_of_its_own() {
    let shop = open_shop().await;
    shop.program("vip", json!({})).await;
    let (merchant, editor) = (Browser::merchant(&shop).await, format!("{EDITOR}?program=vip"));
    assert!(merchant.open(EDITOR).await.links().contains(&editor));

    merchant.submit(&editor, "landing", &[("application.headline", "For the few")]).await.done();

    merchant.open(&format!("{JOIN}?program=vip")).await.shows("For the few");
    merchant.open(JOIN).await.lacks("For the few");
}
