//! What a form offers when it asks for an affiliate or a currency.

use tributary_app::affiliates::AffiliateFilter;
use tributary_app::runtime::paging::Paging;
use tributary_app::{affiliates, reports};
use tributary_domain::affiliates::{Affiliate, AffiliateStatus};
use tributary_domain::limits;

use crate::prelude::*;
use crate::ui::field::{Field, Options};

/// A menu while all the affiliates fit one. Beyond that, or for a key that may not list them, an id.
pub async fn affiliate(v: &PageRequest, form: &str, status: Option<AffiliateStatus>) -> Result<Field> {
    let (mut options, mut is_whole) = (Options::new(), false);
    if v.may(AffiliatesRead) {
        let filter = AffiliateFilter { status, ..AffiliateFilter::default() };
        let paging = Paging { per_page: limits::PER_PAGE, ..Paging::default() };
        let page = affiliates::list(v, &filter, &paging).await?;
        options.extend(page.items.iter().map(option));
        options.sort_by_key(|(_, label)| label.to_lowercase());
        is_whole = page.meta.last_page == 1;
    }
    let f = v.blank_form(form);
    Ok(if is_whole {
        f.select("affiliate_id", "Affiliate", options).or_blank("Choose an affiliate")
    } else {
        f.text("affiliate_id", "Affiliate ID")
            .suggesting(options)
            .hint("It is shown on the affiliate's page.")
            .required()
    })
}

fn option(Affiliate { id, profile, .. }: &Affiliate) -> (String, String) {
    (id.to_string(), format!("{} ({})", profile.name, profile.referral_code))
}

/// The business's own first, then the others that it has used.
pub async fn currencies(v: &PageRequest) -> Result<Options> {
    let own = v.business.currency;
    let used = reports::currencies(v, own).await?.currencies;
    let all = std::iter::once(own).chain(used.into_iter().filter(|currency| *currency != own));
    Ok(all.map(|currency| (currency.to_string(), currency.to_string())).collect())
}
