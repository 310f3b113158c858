//! A visitor who keeps cookies, follows redirects and sends the forms that pages show.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use tributary_app::{App, Trace};
use tributary_web::{Request, Response};

use super::markup::{self, Form};
use crate::support::*;

/// Fields' names, and what is typed into them.
pub type Typed<'a> = &'a [(&'a str, &'a str)];

pub struct Browser {
    client: Client,
    cookies: Arc<Mutex<BTreeMap<String, String>>>,
}

pub struct Page {
    /// The answer to the request itself.
    pub first: Answer,
    /// The answer at the end of any redirects, and its address.
    pub last: Answer,
    pub path: String,
}

impl Browser {
    pub fn new(app: &TestApp) -> Self {
        Self { client: app.visitor(), cookies: Arc::default() }
    }

    /// Signed in to the dashboard with the shop's key.
    pub async fn merchant(shop: &Shop) -> Self {
        let browser = Self::new(&shop.app);
        let secret = [("secret", shop.credentials.api_secret.as_str())];
        browser.submit("/dashboard", "sign-in", &secret).await.done();
        browser
    }

    /// Signed in to the affiliate's portal.
    pub async fn affiliate(shop: &Shop, affiliate: &Affiliate) -> Self {
        let browser = Self::new(&shop.app);
        browser.submit(&portal_link(shop, affiliate).await, "enter", &[]).await.done();
        browser
    }

    /// The same cookie jar, with one more header on each request.
    pub fn with(&self, name: &'static str, value: &str) -> Self {
        Self { client: self.client.with(name, value), cookies: self.cookies.clone() }
    }

    pub fn cookie(&self, name: &str) -> String {
        self.cookies.lock().unwrap()[name].clone()
    }

    pub fn holding(self, name: &str, value: &str) -> Self {
        self.cookies.lock().unwrap().insert(name.into(), value.into());
        self
    }

    async fn exchange(&self, client: &Client, method: &str, path: &str, body: String) -> Answer {
        let pairs: Vec<String> =
            self.cookies.lock().unwrap().iter().map(|(name, value)| format!("{name}={value}")).collect();
        let answer = client.with("cookie", &pairs.join("; ")).send(method, path, body).await;
        for line in set_cookies(&answer.headers) {
            let (name, value) = line.split(';').next().unwrap().split_once('=').unwrap();
            let mut jar = self.cookies.lock().unwrap();
            if line.contains("Max-Age=0") {
                jar.remove(name);
            } else {
                jar.insert(name.into(), value.into());
            }
        }
        answer
    }

    async fn follow(&self, path: &str, first: Answer) -> Page {
        let mut page = Page { last: first.clone(), first, path: path.into() };
        for _ in 0..5 {
            if page.last.status != 303 {
                return page;
            }
            page.path = page.last.header("location").into();
            page.last = self.exchange(&self.client, "GET", &page.path, String::new()).await;
        }
        panic!("{path} redirects without end");
    }

    // Boxed, so that a test of many steps is not one very large future.
    pub async fn open(&self, path: &str) -> Page {
        let first = Box::pin(self.exchange(&self.client, "GET", path, String::new())).await;
        Box::pin(self.follow(path, first)).await
    }

    pub async fn send(&self, form: &Form) -> Page {
        let (content_type, body) = form.encoded();
        let client = self.client.with("content-type", content_type);
        let first = Box::pin(self.exchange(&client, "POST", &form.action, body)).await;
        Box::pin(self.follow(&form.action, first)).await
    }

    /// Makes a payout run by way of its preview, and returns the address of its page.
    pub async fn make_run(&self, app: &TestApp) -> String {
        let preview = self.submit("/dashboard/payouts/runs", "run", &[]).await.done().path;
        Box::pin(app.settle()).await;
        let run = self.submit(&preview, "run", &[]).await.done().path;
        Box::pin(app.settle()).await;
        run
    }

    /// Sends the form, and says yes if it is asked about.
    pub async fn carry_out(&self, form: &Form) -> Page {
        let page = self.send(form).await;
        match page.answer() {
            Some(yes) => self.send(&yes).await,
            None => page,
        }
    }

    /// Opens a page, fills in one of its forms and sends it, up to any question.
    pub async fn propose(&self, path: &str, form: &str, typed: Typed<'_>) -> Page {
        self.send(&self.open(path).await.form(form).fill(typed)).await
    }

    /// Opens a page, fills in one of its forms and carries it out.
    pub async fn submit(&self, path: &str, form: &str, typed: Typed<'_>) -> Page {
        let form = self.open(path).await.form(form).fill(typed);
        self.carry_out(&form).await
    }

    /// Whether the dashboard or the portal at `root` knows this visitor.
    pub async fn is_signed_in(&self, root: &str) -> bool {
        self.open(root).await.sign_out().is_some()
    }

    /// Every page under `root` that links lead to, bare and with one query. All must open.
    pub async fn crawl(&self, root: &str) -> Vec<Page> {
        let (mut pages, mut seen, mut waiting) = (Vec::new(), BTreeSet::new(), vec![root.to_owned()]);
        while let Some(address) = waiting.pop() {
            if seen.insert(address.split_inclusive('?').next().unwrap().to_owned()) {
                let page = self.open(&address).await;
                assert_eq!(page.last.status, 200, "{address}");
                waiting.extend(page.links().into_iter().filter(|link| link.starts_with(root)));
                pages.push(page);
            }
        }
        pages
    }
}

impl Page {
    pub fn forms(&self) -> Vec<Form> {
        markup::forms(&self.last.text)
    }

    #[track_caller]
    pub fn form(&self, name: &str) -> Form {
        let found = self.forms().into_iter().find(|form| form.value("_form") == name);
        found.unwrap_or_else(|| panic!("{} has no form {name}: {}", self.path, self.text()))
    }

    /// If the page asks a question, the form that says yes.
    pub fn answer(&self) -> Option<Form> {
        let terms = markup::tags(&self.last.text)
            .into_iter()
            .find(|tag| tag.get("name") == "_confirmed")?
            .get("value");
        Some(self.forms().pop()?.fill(&[("_confirmed", &terms)]))
    }

    pub fn sign_out(&self) -> Option<Form> {
        self.forms().into_iter().find(|form| form.action.ends_with("/sign-out"))
    }

    pub fn links(&self) -> Vec<String> {
        let tags = markup::tags(&self.last.text);
        tags.iter().filter(|tag| tag.name == "a").map(|tag| tag.get("href")).collect()
    }

    /// What a reader sees, with a space for each tag.
    pub fn text(&self) -> String {
        let texts: Vec<String> = markup::tags(&self.last.text).iter().map(markup::Tag::text).collect();
        texts.iter().flat_map(|text| text.split_whitespace()).collect::<Vec<_>>().join(" ")
    }

    /// The first word that holds `mark`, such as a secret or an address.
    #[track_caller]
    pub fn word(&self, mark: &str) -> String {
        let text = self.text();
        let word = text.split_whitespace().find(|word| word.contains(mark));
        word.unwrap_or_else(|| panic!("{} does not show {mark}: {text}", self.path)).into()
    }

    /// The end of the address, which is a record's id on its page.
    pub fn id(&self) -> &str {
        self.path.rsplit('/').next().unwrap()
    }

    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.first.status, status, "{}: {}", self.path, self.text());
        self
    }

    /// The form was taken, and led to a page that opens.
    #[track_caller]
    pub fn done(self) -> Self {
        assert_eq!((self.first.status, self.last.status), (303, 200), "{}: {}", self.path, self.text());
        self
    }

    #[track_caller]
    pub fn shows(self, words: &str) -> Self {
        assert!(self.text().contains(words), "{} does not show {words}: {}", self.path, self.text());
        self
    }

    #[track_caller]
    pub fn lacks(self, words: &str) -> Self {
        assert!(!self.text().contains(words), "{} shows {words}: {}", self.path, self.text());
        self
    }

    /// Exactly these fields are marked invalid, and each points to an error that says something.
    #[track_caller]
    pub fn refuses(self, fields: &[&str]) -> Self {
        assert!((400..500).contains(&self.first.status), "{}: {}", self.path, self.text());
        let (tags, mut marked) = (markup::tags(&self.last.text), Vec::new());
        for field in tags.iter().filter(|tag| tag.has("aria-invalid")) {
            let notes = field.get("aria-describedby");
            let error = notes.split(' ').find(|id| id.ends_with("-error")).unwrap();
            assert!(tags.iter().any(|tag| tag.get("id") == error && !tag.text().is_empty()), "{error}");
            marked.push(field.get("name"));
        }
        let mut expected = fields.to_vec();
        expected.sort_unstable();
        marked.sort();
        assert_eq!(marked, expected, "{}: {}", self.path, self.text());
        self
    }
}

pub fn set_cookies(headers: &http::HeaderMap) -> Vec<&str> {
    headers.get_all("set-cookie").iter().map(|line| line.to_str().unwrap()).collect()
}

pub async fn portal_link(shop: &Shop, affiliate: &Affiliate) -> String {
    let answer = shop.post(&affiliate.path("/portal-link"), json!({})).await;
    answer.json["data"]["url"].as_str().unwrap().into()
}

/// Hands a form straight to the function, since every request over HTTP comes from loopback.
pub async fn post_from(source_ip: &str, app: &App, form: &Form) -> Response {
    let (path, query) = form.action.split_once('?').unwrap_or((form.action.as_str(), ""));
    let request = Request {
        method: http::Method::POST,
        path: path.into(),
        query: query.into(),
        headers: http::HeaderMap::new(),
        body: form.encoded().1.into_bytes(),
        source_ip: source_ip.into(),
        trace: Trace::fresh(),
    };
    Box::pin(tributary_pages::handle(app.clone(), request)).await
}
