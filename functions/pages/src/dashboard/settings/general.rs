//! The default commission, approval, time zone, sign-up and exchange rates.

use tributary_app::accounts::settings;
use tributary_app::affiliates::portal;
use tributary_domain::accounts::{ExchangeRates, Settings};
use tributary_domain::commissions::General;
use tributary_domain::denial::{Cause, Problem};
use tributary_domain::input::{Problems, currency, exchange_rate, list, object};
use tributary_domain::money::Currency;
use tributary_domain::zone::Zone;
use tributary_domain::{Decimal, inputs};

use crate::dashboard::backtests;
use crate::prelude::*;
use crate::typing::Kind;
use crate::ui::form::reword;

/// More than ISO 4217 has currencies.
const MOST_RATES: usize = 300;

inputs! {
    struct RateRow {
        currency: Currency = required(currency()),
        rate: Decimal = required(exchange_rate()),
    }

    struct RateRows {
        rates: Vec<RateRow> = optional(list(object(), 0, MOST_RATES)),
    }
}

pub fn routes() -> Vec<PageRoute> {
    vec![
        PageRoute::new("/dashboard/settings", &[SettingsRead], page)
            .on("settings", &[SettingsWrite], update)
            .on("rates", &[SettingsWrite], replace_rates),
    ]
}

fn settings_form(v: &PageRequest, current: &Settings) -> Markup {
    let initial = Values::default()
        .maybe("commission_rate", current.own.commission_rate)
        .with("timezone", current.timezone)
        .with("cookie_duration", current.cookie_duration)
        .with("allow_self_registration", current.own.allow_self_registration)
        .with("auto_approve_enabled", current.auto_approve_enabled)
        .with("auto_approve_delay_days", current.auto_approve_delay_days)
        .maybe("auto_approve_min_amount", current.own.auto_approve_min_amount)
        .maybe("auto_approve_max_amount", current.own.auto_approve_max_amount);
    let (f, own) = (v.edit_form("settings", initial).with_button(backtests::button(v)), v.business.currency);
    let rate_hint = format!(
        "For orders that no other rule prices. Blank uses the platform's rates, whose base is {}.",
        percent(v.app.platform.base_rate)
    );
    let zones = Zone::all()
        .filter(|it| it.name().contains('/') || *it == Zone::UTC)
        .map(|it| (it.to_string(), String::new()));
    let entries = html! {
        (f.number("commission_rate", "Default commission (%)").hint(&rate_hint))
        (f.number("cookie_duration", "Days that a click counts").hint("In the default program."))
        (f.text("timezone", "Time zone").suggesting(zones.collect()).required()
            .hint("Such as Europe/Berlin. It decides the days in reports, filters and pages. After a change, run “tributary upgrade” to move earlier totals."))
        (f.check("allow_self_registration", "Let people apply on the landing page")
            .hint("They wait for you, unless their program approves automatically."))
        h3.wide { "Automatic approval" }
        (f.check("auto_approve_enabled", "Approve orders automatically")
            .hint("In the default program. Other programs have a switch of their own."))
        (f.number("auto_approve_delay_days", "Days to hold an order").hint("Leave time for refunds."))
        (f.number("auto_approve_min_amount", &format!("Smallest order ({own})"))
            .hint("In every program, a smaller order waits for you. Blank is no limit."))
        (f.number("auto_approve_max_amount", &format!("Largest order ({own})"))
            .hint("In every program, a larger order waits for you. Blank is no limit."))
    };
    f.post("Save settings", entries)
}

fn rate_row(f: &FormView, row: &str, own: Currency) -> Markup {
    html! {
        (f.text(&format!("{row}.currency"), "Currency code"))
        (f.number(&format!("{row}.rate"), &format!("Worth in {own}")).holding(Kind::Factor))
    }
}

fn rates_form(v: &PageRequest, rates: &ExchangeRates) -> Markup {
    let mut initial = Values::default();
    for (index, (code, rate)) in rates.0.iter().enumerate() {
        initial = initial.with(&format!("rates.{index}.currency"), code);
        initial = initial.with(&format!("rates.{index}.rate"), rate);
    }
    let (f, own) = (v.edit_form("rates", initial).with_button(backtests::button(v)), v.business.currency);
    let entries = html! {
        p.muted.wide {
            "The amounts in your rules are in " (own.code()) ". Say what one unit of another currency is "
            "worth, and they apply to its orders too. An order that lacks a rate it needs waits for one."
        }
        (f.rows("rates", "Rate", |row| rate_row(&f, row, own)))
    };
    f.post("Save rates", entries)
}

async fn page(v: PageRequest) -> Result<Answer> {
    let config = v.rules().await?;
    let (current, business) = (config.settings(), &v.business);
    let sign_up = copyable(&v.url(&format!("/affiliate/join?business={}", business.slug)));
    let about = facts(html! {
        (fact("Name", business.name.as_str()))
        (fact("Slug", business.slug.as_str()))
        (fact("Currency", business.currency.code()))
        (fact("Affiliates' portal", copyable(&portal::address(&v))))
        (optional_fact("Sign-up page", current.own.allow_self_registration.then_some(sign_up)))
    });
    let body = html! {
        (card("Business", about))
        (card("Commission, time zone and sign-up", settings_form(&v, &current)))
        (card("Exchange rates", rates_form(&v, &config.general.rates)))
    };
    Screen::new("Settings").lead("What holds for the whole business.").show(body)
}

async fn update(v: PageRequest) -> Result<Answer> {
    let edit = v.changes(Values::json, &[])?;
    let reworded = |error| {
        let is_crossed =
            |it: Problem| it.field.starts_with("auto_approve_m") && matches!(it.cause, Cause::Stated(_));
        reword(error, |it| is_crossed(it).then(|| "The smallest order must not be above the largest.".into()))
    };
    if backtests::is_wanted(&v) {
        let config = v.rules().await?;
        let new = edit.apply(config.settings()).map_err(|denial| reworded(denial.into()))?;
        return backtests::try_out(&v, |it| it.change_settings(&config, new)).await;
    }
    settings::update(&v, &edit).await.map_err(reworded)?;
    v.back("Settings saved.")
}

fn read_rates(v: &PageRequest, values: &Values) -> Result<ExchangeRates, Denial> {
    let (mut rates, mut problems) = (ExchangeRates::default(), Problems::default());
    for (index, row) in v.read(&values.json())?.parse::<RateRows>()?.rates.into_iter().enumerate() {
        let field = format!("rates.{index}.currency");
        if row.currency == v.business.currency && row.rate != Decimal::ONE {
            problems.add(&field, "Your own currency needs no rate.");
        } else if rates.0.insert(row.currency, row.rate).is_some() {
            problems.add(&field, "This currency appears twice.");
        }
    }
    problems.into_result().map(|()| rates)
}

async fn replace_rates(v: PageRequest) -> Result<Answer> {
    let (shown, sent) = (read_rates(&v, &v.shown()?)?.0, read_rates(&v, &v.posted)?.0);
    let config = v.rules().await?;
    let mut rates = config.general.rates.clone();
    rates.0.retain(|currency, _| sent.contains_key(currency) || !shown.contains_key(currency));
    rates.0.extend(sent.into_iter().filter(|(currency, rate)| shown.get(currency) != Some(rate)));
    if backtests::is_wanted(&v) {
        return backtests::try_out(&v, |it| {
            it.change_general(&config, General { rates, ..config.general.clone() })
        })
        .await;
    }
    settings::replace_exchange_rates(&v, &rates).await?;
    v.back("Exchange rates saved.")
}
