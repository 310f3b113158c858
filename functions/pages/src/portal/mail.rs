//! Which mail the affiliate gets.

use tributary_app::mailing::choices;

use crate::prelude::*;

pub async fn show(v: PageRequest) -> Result<Answer> {
    let profile = &v.affiliate()?.profile;
    let initial = Values::default()
        .with("receives_broadcasts", !profile.mail.is_opted_out)
        .with("receives_daily_mail", profile.mail.wants_daily_mail);
    let f = v.edit_form("mail", initial);
    let fields = html! {
        (f.check("receives_broadcasts", "News and offers").hint(&format!("What {} writes to its affiliates.", v.business.name)))
        (f.check("receives_daily_mail", "A daily mail of new commissions").hint("Only after a day on which you earned something."))
    };
    Screen::new("Email")
        .lead(&format!("Mail goes to {}. Sign-in links and news of payouts always come.", profile.email))
        .show(panel(f.post("Save choices", fields)))
}

pub async fn choose(v: PageRequest) -> Result<Answer> {
    choices::choose(&v, v.affiliate()?.id, &v.changes(Values::json, &[])?).await?;
    v.back("Your choices are saved.")
}
