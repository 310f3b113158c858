//! The first two steps of an import: uploading a file, and saying what its columns hold.

use tributary_app::integrations::imports;
use tributary_domain::ids::JobId;
use tributary_domain::input::{choice, id};
use tributary_domain::integrations::import::{IGNORE, ImportKind, ImportOptions, SurveyedColumn};
use tributary_domain::{inputs, limits};

use super::imports::{LIST, field_label};
use crate::prelude::*;
use crate::ui::field::Field;

pub const UPLOAD: &str = "/dashboard/affiliates/import";

const AFFILIATE_FIELDS: &str = "name first_name last_name email phone referral_code further_codes tracking_id \
    commission_rate flat_commission status joined program group company_name country_code external_user_id \
    paypal_email wise_email iban account_name bank_name account_number swift_code routing_number coupon_codes notes";
const LEAD_FIELDS: &str = "referral_code affiliate_email customer_id email customer_name subscribed_at";

const ENCODINGS: &[(&str, &str)] = &[
    ("utf-8", "UTF-8"),
    ("utf-16le", "UTF-16"),
    ("windows-1252", "Western European (Windows)"),
    ("macintosh", "Western European (Mac)"),
    ("windows-1250", "Central European"),
    ("windows-1257", "Baltic"),
    ("windows-1251", "Cyrillic"),
    ("windows-1253", "Greek"),
    ("windows-1254", "Turkish"),
    ("windows-1255", "Hebrew"),
    ("windows-1256", "Arabic"),
    ("shift_jis", "Japanese"),
    ("euc-kr", "Korean"),
    ("gbk", "Chinese, simplified"),
    ("big5", "Chinese, traditional"),
];

inputs! {
    struct Upload {
        kind: ImportKind = optional(choice()),
        like: Option<JobId> = nullable(id()),
    }
}

pub fn routes() -> Vec<PageRoute> {
    let scopes = &[AffiliatesRead, AffiliatesWrite];
    vec![
        PageRoute::new(UPLOAD, scopes, form).on("import", &[], upload).uploading_up_to(limits::IMPORT_BYTES),
        PageRoute::new("/dashboard/affiliates/import/{id}", scopes, columns).on("columns", &[], preview),
    ]
}

fn encoding_field(f: &FormView) -> Field {
    f.select("charset", "Encoding", pairs(ENCODINGS)).or_blank("Detect it")
}

async fn form(v: PageRequest) -> Result<Answer> {
    let f = v.form("import", Values::default().with("kind", v.query.get("kind")));
    let kinds = pairs(&[("affiliates", "Affiliates"), ("leads", "Customers they have already referred")]);
    let size = format!("CSV or an Excel workbook (.xlsx), of up to {} MB.", limits::IMPORT_BYTES / 1_000_000);
    let fields = html! {
        (f.select("kind", "The file holds", kinds))
        (f.file("file", "File").hint(&size).required())
        (encoding_field(&f).hint("Only for a CSV file whose accents come out wrong."))
    };
    let needs = facts(html! {
        (fact("Affiliates", "A name and an email. Codes, rates, groups, coupons and payout details are optional."))
        (fact("Customers", "Their affiliate's code or email, and their own ID or email."))
    });
    Screen::new("Import: choose a file")
        .lead("Next you match its columns and see a preview. Rewardful's and AffiliateWP's columns are known.")
        .actions(v.offer(LIST, "Earlier imports"))
        .show(html! { div.columns.aside { (panel(f.upload("Upload", fields))) (card("What it needs", needs)) } })
}

async fn upload(v: PageRequest) -> Result<Answer> {
    let (Upload { kind, .. }, options): (Upload, ImportOptions) = v.parse()?;
    if v.file.is_empty() {
        return Err(Denial::invalid("file", "Choose a file that is not empty.").into());
    }
    let id = imports::upload(&v, kind, &v.file, &options).await?;
    done(
        &Values::default().with("kind", kind).maybe("charset", options.charset).at(&format!("{UPLOAD}/{id}")),
        "",
    )
}

/// The kind of file, and the options to start from: those of an earlier import, if the address names one.
async fn starting_point(v: &PageRequest) -> Result<(ImportKind, ImportOptions)> {
    let (Upload { kind, like }, asked): (Upload, ImportOptions) = v.asked()?;
    let earlier = match like {
        Some(id) => imports::origin(v, id).await?.map(|(_, options)| options),
        None => None,
    };
    Ok((kind, earlier.unwrap_or(asked)))
}

fn name(index: usize) -> String {
    format!("column_{index}")
}

fn choice_of(f: &FormView, kind: ImportKind, index: usize, column: &SurveyedColumn) -> Field {
    let offered = if kind == ImportKind::Leads { LEAD_FIELDS } else { AFFILIATE_FIELDS };
    let mut fields: Vec<&str> = offered.split_whitespace().collect();
    fields.extend(column.field.filter(|own| !fields.contains(own)));
    let options = fields.into_iter().map(|field| (field.into(), field_label(kind, field))).collect();
    let samples = if column.samples.is_empty() {
        "Empty in the first rows".into()
    } else {
        column.samples.join(" · ")
    };
    let samples: String = samples.chars().take(120).collect();
    f.select(&name(index), &column.header, options).or_blank("Do not import").hint(&samples)
}

async fn columns(v: PageRequest) -> Result<Answer> {
    let (kind, options) = starting_point(&v).await?;
    let (columns, reading) = imports::survey(&v, v.id()?, kind, &options).await?;
    let matched = columns.iter().enumerate().map(|(index, column)| (name(index), column.field));
    let initial = matched.fold(Values::default(), |all, (name, field)| all.maybe(&name, field));
    let f = v.form("columns", initial.with("update_existing", options.update_existing));
    let fields = html! {
        @for (index, column) in columns.iter().enumerate() { (choice_of(&f, kind, index, column)) }
        (f.check("update_existing", "Correct those who are here already")
            .hint("Filled cells replace what is stored, and empty ones change nothing. Otherwise they are skipped."))
    };
    let unmatched: Vec<&str> =
        columns.iter().filter(|it| it.field.is_none()).map(|it| it.header.as_str()).collect();
    let filter = v.form(FILTER, Values::default().with("kind", kind).maybe("charset", options.charset));
    Screen::new("Import: match the columns")
        .lead("Say what each column of your file holds. Its first values are shown below it.")
        .actions(v.offer(&format!("{UPLOAD}?kind={kind}"), "Choose another file"))
        .show(html! {
            @if !unmatched.is_empty() && !f.is_shown_again() {
                (caution(format!("These columns are left out unless you match them: {}.", unmatched.join(", "))))
            }
            (panel(f.post("Preview the import", fields)))
            @if let Some(encoding) = &reading.encoding {
                (card("Do accents look wrong?", html! {
                    p.muted { "The file was read as " (encoding) "." }
                    (filter.search(html! { (filter.hidden("kind")) (encoding_field(&filter)) }))
                }))
            }
        })
}

async fn preview(v: PageRequest) -> Result<Answer> {
    let (kind, mut options) = starting_point(&v).await?;
    let (columns, _) = imports::survey(&v, v.id()?, kind, &options).await?;
    let chosen = |index: usize| v.posted.get(&name(index));
    for (index, column) in
        columns.iter().enumerate().filter(|(index, it)| chosen(*index) != it.field.unwrap_or_default())
    {
        let field = Some(chosen(index)).filter(|field| !field.is_empty());
        if let Some(other) = (0..columns.len()).find(|other| *other != index && Some(chosen(*other)) == field)
        {
            let message =
                format!("The column “{}” holds this already. Choose it for one only.", columns[other].header);
            return Err(Denial::invalid(&name(index), message).into());
        }
        options.columns.insert(column.header.clone(), field.unwrap_or(IGNORE).into());
    }
    let has = |fields: &[&str]| (0..columns.len()).any(|index| fields.contains(&chosen(index)));
    let needs: [(&[&str], _); 2] = match kind {
        ImportKind::Affiliates => {
            [(&["name", "first_name", "last_name", "username"], "their name"), (&["email"], "their email")]
        }
        ImportKind::Leads => [
            (&["referral_code", "affiliate_email"], "the affiliate's code or email"),
            (&["customer_id", "email"], "the customer's ID or email"),
        ],
    };
    (options.dry_run, options.update_existing) = (true, v.posted.get("update_existing") == "true");
    let optional = usize::from(options.update_existing && kind == ImportKind::Affiliates);
    if let Some((_, what)) = needs[optional..].iter().find(|(fields, _)| !has(fields)) {
        return Err(Denial::invalid("columns", format!("Say which column holds {what}.")).into());
    }
    let import = imports::start_upload(&v, v.id()?, kind, &options).await?;
    done(&format!("{LIST}/{}", import.id), "")
}
