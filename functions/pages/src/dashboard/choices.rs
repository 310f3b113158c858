//! What a form offers when it asks for an affiliate or a currency.

use http::StatusCode;
use tributary_app::affiliates::AffiliateFilter;
use tributary_app::runtime::paging::Paging;
use tributary_app::{affiliates, reports};
use tributary_domain::affiliates::{Affiliate, AffiliateStatus};
use tributary_domain::ids::AffiliateId;
use tributary_domain::limits;
use tributary_web::respond;

use crate::prelude::*;
use crate::ui::field::Options;

/// With more affiliates than this, one is searched for.
const MOST_CHOICES: u64 = 200;
const MOST_SUGGESTIONS: u64 = 10;
/// Among so many that hold what was typed, one who is called just that is still found.
const MOST_MATCHES: u64 = 500;
const SUGGESTIONS: &str = "/dashboard/affiliates/suggestions";
const SEARCH: &str = "affiliate_search";
/// The id and the label that a search box started with.
const CHOSEN: &str = "_chosen";

pub fn route() -> PageRoute {
    PageRoute::new(SUGGESTIONS, &[AffiliatesRead], suggestions)
}

fn label(Affiliate { profile, .. }: &Affiliate) -> String {
    format!("{} ({})", profile.name.trim(), profile.referral_code)
}

/// A menu while all the affiliates fit one, and beyond that a search box.
pub struct Picker {
    /// `None` for a key that may not list affiliates, which has to type an id.
    options: Option<Options>,
    is_complete: bool,
    chosen: Option<(AffiliateId, String)>,
}

impl Picker {
    /// `chosen` is among them even if it is deleted, or too new to be listed.
    pub async fn load(
        v: &PageRequest,
        status: Option<AffiliateStatus>,
        chosen: Option<AffiliateId>,
    ) -> Result<Self> {
        if !v.may(AffiliatesRead) {
            return Ok(Self { options: None, is_complete: false, chosen: None });
        }
        let filter = AffiliateFilter { status, ..AffiliateFilter::default() };
        let paging = Paging { per_page: MOST_CHOICES, ..Paging::default() };
        let (page, found) = futures::try_join!(
            affiliates::list(v, &filter, &paging),
            affiliates::by_id(v, chosen.into_iter().collect())
        )?;
        let others = page.items.iter().filter(|it| !found.contains_key(&it.id));
        let mut options: Options =
            others.chain(found.values()).map(|it| (it.id.to_string(), label(it))).collect();
        options.sort_by_cached_key(|(_, label)| label.to_lowercase());
        let chosen = found.values().next().map(|it| (it.id, label(it)));
        Ok(Self { options: Some(options), is_complete: page.meta.last_page == 1, chosen })
    }

    /// `form`, or where to begin if there is nobody to choose.
    pub fn or_first_step(&self, v: &PageRequest, form: Markup) -> Markup {
        if self.options.as_ref().is_none_or(|options| !options.is_empty()) {
            return form;
        }
        html! {
            p.empty {
                "Every link belongs to an affiliate. "
                (v.link("/dashboard/affiliates", "Add your first affiliate")) ", then come back."
            }
        }
    }

    pub fn field(&self, f: &FormView, blank: &str) -> Markup {
        let text = self.chosen.as_ref().filter(|_| !f.is_shown_again()).map(|it| it.1.clone());
        html! {
            @match &self.options {
                None => (f.text("affiliate_id", "Affiliate ID").hint("It is shown on the affiliate's page.")),
                Some(options) if self.is_complete => {
                    (f.select("affiliate_id", "Affiliate", options.clone()).or_blank(blank))
                },
                Some(_) => {
                    (f.text(SEARCH, "Affiliate")
                        .searching(SUGGESTIONS, text, f.error("affiliate_id", "Affiliate"))
                        .hint("Type their name, email or code."))
                    @if let Some((id, label)) = &self.chosen {
                        input type="hidden" name=(CHOSEN) value={ (id) " " (label) };
                    }
                },
            }
        }
    }
}

async fn search(v: &PageRequest, text: &str, most: u64) -> Result<Vec<Affiliate>> {
    let filter: AffiliateFilter = v.read(&serde_json::json!({"search": text}))?.parse()?;
    Ok(affiliates::list(v, &filter, &Paging { per_page: most, ..Paging::default() }).await?.items)
}

async fn suggestions(v: PageRequest) -> Result<Answer> {
    let found = search(&v, v.query.get("search"), MOST_SUGGESTIONS).await?;
    let options: Vec<_> = found.iter().map(|it| [label(it), it.profile.email.clone()]).collect();
    let json = serde_json::json!(options).to_string();
    Ok(Answer::File(respond(StatusCode::OK, &[("content-type", "application/json")], json)))
}

/// Turns what was typed into a search box into the `affiliate_id` that a menu would have sent.
pub async fn find_affiliate(v: &mut PageRequest) -> Result<()> {
    let (typed, chosen) = (v.posted.get(SEARCH).trim(), v.posted.get(CHOSEN).split_once(' '));
    let id = match chosen {
        _ if v.posted.all(SEARCH).is_empty() || v.is_answer() => return Ok(()),
        Some((id, label)) if label == typed => id.to_owned(),
        _ if typed.is_empty() => String::new(),
        _ => only_match(v, typed).await?.to_string(),
    };
    v.posted = v.posted.clone().with("affiliate_id", id);
    Ok(())
}

async fn only_match(v: &PageRequest, typed: &str) -> Result<AffiliateId> {
    let code = typed.strip_suffix(')').and_then(|rest| rest.rsplit_once(" (")).map(|(_, code)| code);
    let holder = match code {
        Some(code) => affiliates::with_code(v, code).await?,
        None => None,
    };
    if let Some(holder) = holder {
        return Ok(holder);
    }
    let mut found =
        search(v, &typed.chars().take(limits::TEXT_CHARS).collect::<String>(), MOST_MATCHES).await?;
    let is_exact = |it: &Affiliate| {
        [&it.profile.name, &it.profile.email, &it.profile.referral_code]
            .iter()
            .any(|text| text.to_lowercase() == typed.to_lowercase())
    };
    if found.iter().any(is_exact) {
        found.retain(is_exact);
    }
    let message = match &found[..] {
        [only] => return Ok(only.id),
        [] => "No affiliate has such a name, email or code.".into(),
        several => {
            let labels: Vec<String> = several.iter().take(5).map(label).collect();
            format!("Several affiliates match, such as {}. Type the code of one.", labels.join(", "))
        }
    };
    Err(Denial::invalid("affiliate_id", message).into())
}

/// The business's own first, then the others that it has used.
pub async fn currencies(v: &PageRequest) -> Result<Options> {
    let own = v.business.currency;
    let used = reports::currencies(v, own).await?.currencies;
    let all = std::iter::once(own).chain(used.into_iter().filter(|currency| *currency != own));
    Ok(all.map(|currency| (currency.to_string(), currency.to_string())).collect())
}
