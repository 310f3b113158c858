//! The reports, as one file in sections.

use tributary_app::payouts::NamedPayout;
use tributary_app::reports::{Granularity, Range};
use tributary_app::runtime::totals;
use tributary_app::{Cx, Result, boxed, payouts, reports};
use tributary_domain::input::{Fields, Input, comma_separated, trimmed};
use tributary_domain::limits;
use tributary_domain::names::Named;
use tributary_domain::orders::OrderStatus;
use tributary_domain::tally::{Metric, Scope};

use super::{dated, or_blank, time};
use crate::Csv;

tributary_domain::named! {
    /// In the order of the file.
    pub enum Section {
        Stats = "stats",
        TopAffiliates = "top_affiliates",
        ClicksByCampaign = "clicks_by_campaign",
        CommissionChart = "commission_chart",
        Payouts = "payouts",
    }
}

/// By default all, as with the name `all`. Names that are not known are passed over with a warning.
#[derive(Clone, Debug, Default)]
pub struct Sections(Option<Vec<String>>);

impl Input for Sections {
    fn read(&mut self, f: &Fields) {
        f.nullable(
            "sections",
            comma_separated(trimmed(limits::URL_CHARS)).about(
                "A comma-separated choice of `stats`, `top_affiliates`, `clicks_by_campaign`, \
                 `commission_chart` and `payouts`. By default `all`.",
            ),
            &mut self.0,
        );
        self.0.take_if(|names| names.is_empty() || names.iter().any(|name| name == "all"));
        for name in self.0.iter().flatten().filter(|name| Section::from_name(name).is_none()) {
            f.warn("sections", &format!("There is no section {name}."));
        }
    }
}

#[boxed]
pub async fn report(cx: &Cx, range: Range, Sections(wanted): &Sections) -> Result<Csv> {
    let mut csv = dated(cx, "affiliate-reports", "")?;
    for section in Section::ALL {
        if wanted.as_ref().is_none_or(|wanted| wanted.contains(&section.to_string())) {
            write(cx, &mut csv, *section, range).await?;
        }
    }
    Ok(csv)
}

/// The overview as the dashboard shows it. [`report`] keeps the labels that programs rely on.
#[boxed]
pub async fn overview(cx: &Cx, range: Range) -> Result<Csv> {
    let (Range { days, currency }, mut csv) = (range, dated(cx, "overview", "")?);
    let (counts, outstanding) =
        futures::try_join!(totals::within(cx, &Scope::Business, days.into()), reports::outstanding(cx))?;
    let (money, code) = (|amount| currency.fix(amount).to_string(), currency.code());
    let commission = |status| money(counts.commission(&[status], currency));
    let owed = outstanding.map(|it| it.money.get(&currency).copied().unwrap_or_default());
    csv.section("Summary");
    csv.row(["Measure", "Value", "Unit"])?;
    for (measure, value, unit) in [
        ("From", days.from.to_string(), ""),
        ("To", days.to.to_string(), ""),
        ("Commission earned", money(counts.earned(currency)), code),
        ("Of that, approved", commission(OrderStatus::Approved), code),
        ("Of that, pending", commission(OrderStatus::Pending), code),
        ("Owed to affiliates now", or_blank(owed.map(|it| money(it.owed))), code),
        ("Owed by affiliates now", or_blank(owed.map(|it| money(it.debts))), code),
        ("Clicks", counts.count(Metric::Clicks).to_string(), ""),
        ("Customers per 100 clicks", or_blank(reports::conversion_rate(cx, &counts)), "%"),
    ] {
        csv.row([measure, &value, unit])?;
    }

    csv.section("Affiliates");
    csv.row([
        "Name",
        "Referral Code",
        &format!("Commission Earned ({code})"),
        "Clicks",
        "Orders (Any Currency)",
    ])?;
    write_affiliates(cx, &mut csv, range).await?;
    write(cx, &mut csv, Section::ClicksByCampaign, range).await?;
    csv.section("By day");
    csv.row(["Date", &format!("Commission Earned ({code})"), "Clicks"])?;
    let chart = reports::chart(cx, &Scope::Business, range, Granularity::Daily).await?;
    for ((day, amount), clicks) in days.each().zip(chart.data).zip(chart.clicks) {
        csv.row([day.to_string(), amount.0.to_string(), clicks.to_string()])?;
    }
    write(cx, &mut csv, Section::Payouts, range).await.map(|()| csv)
}

async fn write_affiliates(cx: &Cx, csv: &mut Csv, range: Range) -> Result<()> {
    for top in reports::top_affiliates(cx, range, usize::MAX).await?.items {
        csv.row([
            top.name,
            top.referral_code,
            top.earned.0.to_string(),
            top.clicks.to_string(),
            top.conversions.to_string(),
        ])?;
    }
    Ok(())
}

async fn write(cx: &Cx, csv: &mut Csv, section: Section, range: Range) -> Result<()> {
    let (title, columns) = match section {
        Section::Stats => ("Report Stats", "Metric,Value,Trend (%)"),
        Section::TopAffiliates => ("Top Affiliates", "Name,Referral Code,Earned,Clicks,Conversions"),
        Section::ClicksByCampaign => ("Clicks by Campaign", "Campaign,Clicks"),
        Section::CommissionChart => ("Commission Over Time (daily)", "Date,Commission"),
        Section::Payouts => {
            ("Payouts", "Affiliate,Amount,Currency,Method,Status,Reference,Paid At,Created At")
        }
    };
    csv.section(title);
    csv.row(columns.split(','))?;
    match section {
        Section::Stats => {
            let stats = reports::headline(cx, range).await?;
            for (metric, value, trend) in [
                ("Total Commission Paid", stats.total_commission_paid.0, stats.trends.commission_paid),
                ("Pending Payouts", stats.pending_payouts.0, stats.trends.pending_payouts),
                ("Conversion Rate (%)", stats.conversion_rate.0, stats.trends.conversion_rate),
                ("Total Referral Clicks", stats.total_referral_clicks.into(), stats.trends.referral_clicks),
            ] {
                csv.row([metric.into(), value.to_string(), trend.0.to_string()])?;
            }
        }
        Section::TopAffiliates => write_affiliates(cx, csv, range).await?,
        Section::ClicksByCampaign => {
            for row in reports::clicks_by_campaign(cx, range.days, usize::MAX).await? {
                csv.row([row.campaign.unwrap_or("(no campaign)".into()), row.clicks.to_string()])?;
            }
        }
        Section::CommissionChart => {
            let chart = reports::chart(cx, &Scope::Business, range, Granularity::Daily).await?;
            chart
                .labels
                .into_iter()
                .zip(chart.data)
                .try_for_each(|(day, amount)| csv.row([day, amount.0.to_string()]))?;
        }
        Section::Payouts => {
            let mut selection = payouts::reported_export(cx, range.days).await?;
            while let Some(chunk) = selection.next_chunk(cx).await? {
                for NamedPayout { payout, affiliate_name } in payouts::with_names(cx, chunk).await? {
                    csv.row([
                        affiliate_name,
                        payout.currency.fix(payout.amount).to_string(),
                        payout.currency.to_string(),
                        or_blank(payout.method.report_name()),
                        payout.status.to_string(),
                        or_blank(payout.reference),
                        time(payout.paid_at),
                        payout.created_at.plain(),
                    ])?;
                }
            }
        }
    }
    Ok(())
}
