//! Affiliates, in the columns of Tributary's export, Rewardful's or AffiliateWP's.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::cell::{self, Cleaned};
use super::date::DateOrder;
use super::header::{Column, Layout};
use super::request::RowRequest;
use super::source::Source;
use super::table::Cells;
use super::{ImportOptions, Row, RowFault, Sheet};
use crate::affiliates::{AffiliateInput, AffiliateStatus, PayoutMethod, Terms};
use crate::denial::Denial;
use crate::input::{Context, Fields, Input, amount, choice, is_code, list, past_time, trimmed};
use crate::limits;
use crate::money::parse_decimal;
use crate::time::Timestamp;
use crate::tracking::coupon_code;

const NAME: Column = &["name", "full_name", "affiliate_name"];
const FIRST_NAME: Column = &["first_name", "affiliate_first_name"];
const LAST_NAME: Column = &["last_name", "affiliate_last_name"];
const EMAIL: Column = &["email", "email_address", "affiliate_email"];
const PHONE: Column = &["phone", "phone_number"];
const REFERRAL_CODE: Column = &["referral_code", "token", "code", "affiliate_id"];
const TOKEN: Column = &["token"];
const FURTHER_CODES: Column = &["further_codes", "tokens"];
const TRACKING_ID: Column = &["tracking_id"];
const USERNAME: Column = &["username"];
const RATE: Column = &["commission_rate", "rate"];
const RATE_TYPE: Column = &["rate_type"];
const FLAT: Column = &["flat_commission"];
const STATUS: Column = &["status", "state"];
const JOINED: Column = &["joined", "joined_at", "created_at", "date_registered"];
const NOTES: Column = &["notes"];
const PROGRAM: Column = &["program", "program_id"];
const GROUP: Column = &["group", "group_name"];
const COMPANY: Column = &["company_name", "company"];
const COUNTRY: Column = &["country_code"];
const EXTERNAL_ID: Column = &["external_user_id"];
const PAYPAL: Column = &["paypal_email", "affiliate_paypal_email", "paypal", "payment_email"];
const WISE: Column = &["wise_email", "wise"];
const HOLDER: Column = &["account_name", "account_holder"];
const BANK: [Column; 5] = [
    &["iban"],
    &["bank_name"],
    &["account_number"],
    &["swift_code", "swift", "bic", "swift_bic"],
    &["routing_number"],
];
const COUPONS: Column = &["coupon_codes", "coupon_code", "coupons", "coupon"];

pub(super) const LAYOUT: Layout = Layout {
    columns: &[
        NAME,
        FIRST_NAME,
        LAST_NAME,
        EMAIL,
        PHONE,
        REFERRAL_CODE,
        FURTHER_CODES,
        TRACKING_ID,
        USERNAME,
        RATE,
        RATE_TYPE,
        FLAT,
        STATUS,
        JOINED,
        NOTES,
        PROGRAM,
        GROUP,
        COMPANY,
        COUNTRY,
        EXTERNAL_ID,
        PAYPAL,
        WISE,
        HOLDER,
        BANK[0],
        BANK[1],
        BANK[2],
        BANK[3],
        BANK[4],
        COUPONS,
    ],
    required: &[
        &[
            "name",
            "first_name",
            "last_name",
            "full_name",
            "affiliate_name",
            "affiliate_first_name",
            "username",
        ],
        EMAIL,
    ],
    doubtful: &[
        ("rate", "rate_type"),
        ("username", "rate_type"),
        ("affiliate_id", "rate_type"),
        ("payment_email", "rate_type"),
    ],
    field_of: |name, _| Some(name),
};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImportedAffiliate {
    pub input: AffiliateInput,
    pub status: AffiliateStatus,
    /// Whether the row gives the status. If not, it is the one that a new affiliate gets.
    pub has_status: bool,
    pub joined_at: Option<Timestamp>,
    pub coupon_codes: Vec<String>,
    /// The name of their group.
    pub group: Option<String>,
    /// Whether a later row brings a code like the tracking id that their name would make.
    pub has_namesake: bool,
    /// Whether the row has no name, which only a correction may lack. A placeholder then stands for it.
    pub is_nameless: bool,
    /// Whether the name may replace a stored one, as a first name alone may not.
    pub has_whole_name: bool,
    /// Whether links at AffiliateWP may carry a user name that can be no code.
    pub lacks_a_code: bool,
    /// Whether the row says whose its bank account is.
    pub names_a_holder: bool,
}

impl Input for ImportedAffiliate {
    fn read(&mut self, f: &Fields) {
        self.input.read(f);
        f.optional(
            "flat_commission",
            amount().map(|it| Some(Terms::flat(it))),
            &mut self.input.profile.commission_override,
        );
        if f.has("flat_commission") && f.has("commission_rate") {
            f.report("flat_commission", "The row has both a rate and a flat commission. Leave one empty.");
        }
        (self.status, self.has_status) = (AffiliateStatus::Active, f.has("status"));
        f.optional("status", choice(), &mut self.status);
        f.nullable("joined_at", past_time(), &mut self.joined_at);
        f.nullable("group", trimmed(limits::TEXT_CHARS), &mut self.group);
        let coupons = list(coupon_code(), 0, limits::COUPONS_PER_IMPORTED_ROW);
        f.optional("coupon_codes", coupons, &mut self.coupon_codes);
    }
}

/// The rows of [`affiliate_sheet`], with no options.
pub fn affiliates(file: &[u8], context: Context) -> Result<Vec<Row<ImportedAffiliate>>, Denial> {
    Ok(affiliate_sheet(file, &ImportOptions::default(), context)?.rows)
}

/// Fails only for a file that cannot be read at all.
pub fn affiliate_sheet(
    file: &[u8],
    options: &ImportOptions,
    context: Context,
) -> Result<Sheet<ImportedAffiliate>, Denial> {
    let corrects = options.update_existing;
    let layout = Layout { required: if corrects { &[EMAIL] } else { LAYOUT.required }, ..LAYOUT };
    Source::open(file, options)?.read(&layout, options, |table| {
        let dates = DateOrder::of(table.values(JOINED));
        Ok(move |cells: Cells<'_>| read_row(cells, dates, corrects, context))
    })
}

fn is_affiliatewp(cells: Cells<'_>) -> bool {
    cells.has(RATE_TYPE) && cells.has(&["username", "affiliate_id"])
}

fn read_row(
    cells: Cells<'_>,
    dates: DateOrder,
    corrects: bool,
    context: Context,
) -> Result<ImportedAffiliate, RowFault> {
    let mut request = RowRequest::new(cells);
    let name = read_name(&mut request);
    let is_nameless = corrects && name.is_empty();
    let name = if is_nameless { "-".into() } else { name };
    request.set("name", NAME, name.clone());
    request.copy("email", EMAIL, cell::exact);
    read_codes(&mut request);
    read_commission(&mut request, context);
    read_payout(&mut request, name);
    let coupons = read_list(&mut request, COUPONS);
    request.set("coupon_codes", COUPONS, coupons);
    request.copy("phone", PHONE, cell::exact);
    request.copy("status", STATUS, status);
    request.copy("joined_at", JOINED, |text| dates.read(text));
    request.copy("notes", NOTES, cell::paragraphs);
    request.copy("program_id", PROGRAM, cell::exact);
    request.copy("group", GROUP, |text| {
        if cell::is_placeholder(text) { Ok(String::new()) } else { cell::words(text) }
    });
    request.copy("company_name", COMPANY, cell::words);
    request.copy("country_code", COUNTRY, cell::exact);
    request.copy("external_user_id", EXTERNAL_ID, cell::exact);
    let has_whole_name =
        cells.get(NAME).is_some() || cells.get(FIRST_NAME).and(cells.get(LAST_NAME)).is_some();
    let lacks_a_code = cells.get(USERNAME).is_some_and(|(_, name)| !is_code(name));
    let names_a_holder = cells.get(HOLDER).is_some();
    Ok(ImportedAffiliate {
        is_nameless,
        has_whole_name,
        lacks_a_code,
        names_a_holder,
        ..request.parse(context)?
    })
}

fn read_name(request: &mut RowRequest<'_>) -> String {
    let whole = request.read(NAME, cell::words).or_else(|| {
        let parts =
            [FIRST_NAME, LAST_NAME].into_iter().filter_map(|column| request.read(column, cell::words));
        parts.reduce(|first, last| format!("{first} {last}"))
    });
    let mut name = whole.or_else(|| request.read(USERNAME, cell::words)).unwrap_or_default();
    if is_affiliatewp(request.cells) {
        name = name.replace("\\'", "'").replace("&amp;", "&");
    }

    name
}

/// Every code names the affiliate in `?via=`. A token beside another referral code becomes the tracking id.
fn read_codes(request: &mut RowRequest<'_>) {
    let mut further = read_list(request, FURTHER_CODES);
    let code = request.read(REFERRAL_CODE, cell::exact).or_else(|| further.first().cloned());
    let is_another = |other: &String| code.as_ref().is_none_or(|code| !code.eq_ignore_ascii_case(other));
    let mut token = request.read(TOKEN, cell::exact).filter(is_another);
    match request.read(TRACKING_ID, cell::exact) {
        Some(id) => request.set("tracking_id", TRACKING_ID, id),
        None => request.set("tracking_id", TOKEN, token.take().map(|token| token.to_lowercase())),
    }
    // AffiliateWP's links carry the id or the user name. One with a space or a dot can be no code.
    further.extend(token.into_iter().chain(request.read(USERNAME, cell::words).filter(|name| is_code(name))));
    further.retain(is_another);
    let source = if request.cells.get(REFERRAL_CODE).is_some() { REFERRAL_CODE } else { FURTHER_CODES };
    request.set("referral_code", source, code);
    request.set("further_codes", FURTHER_CODES, further);
}

fn read_commission(request: &mut RowRequest<'_>, context: Context) {
    let money = |text: &str| cell::amount(text, context.currency);
    let kind = request.read(RATE_TYPE, |text| match cell::key(text).as_str() {
        "flat" | "fixed" => Ok("flat".into()),
        "percentage" | "percent" => Ok(String::new()),
        "" if text == "%" => Ok(String::new()),
        _ => Err("is not a kind of rate. Write percentage or flat"),
    });
    if kind.is_some() {
        request.copy("flat_commission", RATE, money);
    } else {
        request.copy(
            "commission_rate",
            RATE,
            if is_affiliatewp(request.cells) { fraction } else { cell::percentage },
        );
        request.copy("flat_commission", FLAT, money);
    }
    for column in [RATE, FLAT] {
        if request.cells.has_split_number(column) {
            request.reject(
                column,
                "was split at its decimal comma. Write it with a point, or put quotes around it",
            );
        }
    }
}

/// AffiliateWP writes 20% as 0.2.
fn fraction(text: &str) -> Cleaned {
    let number = cell::percentage(text)?;
    match parse_decimal(&number).filter(|_| !cell::narrow(text).contains('%')) {
        Some(share) if share.abs() > Decimal::ONE => {
            Err("is above 1, and AffiliateWP writes 20% as 0.2. Write 0.2 or 20%")
        }
        Some(share) => Ok((share * Decimal::ONE_HUNDRED).normalize().to_string()),
        None => Ok(number),
    }
}

/// The first that is filled of PayPal, Wise and a bank account, which is in their own name unless it says.
fn read_payout(request: &mut RowRequest<'_>, name: String) {
    for (method, column) in [(PayoutMethod::Paypal, PAYPAL), (PayoutMethod::Wise, WISE)] {
        if let Some(email) = request.read(column, cell::exact) {
            request.set("payout_method", column, method.to_string());
            request.set("payout_details.email", column, email);
            return;
        }
    }
    let details = BANK.map(|column| request.read(column, cell::exact));
    if details.iter().any(Option::is_some) {
        request.set("payout_method", BANK[0], PayoutMethod::WireTransfer.to_string());
        let holder = request.read(HOLDER, cell::words).unwrap_or(name);
        for (column, value) in BANK.into_iter().zip(details).chain([(HOLDER, Some(holder))]) {
            request.set(&format!("payout_details.{}", column[0]), column, value);
        }
    }
}

fn read_list(request: &mut RowRequest<'_>, column: Column) -> Vec<String> {
    let listed = request.read(column, |text| cell::exact(&text.replace('\n', ","))).unwrap_or_default();
    let (codes, mut seen) = (listed.split([',', ';', '|']).map(str::trim), BTreeSet::new());
    codes.filter(|code| !code.is_empty() && seen.insert(code.to_lowercase())).map(Into::into).collect()
}

/// Rewardful's disabled and suspicious affiliates earn nothing and can be restored, as suspended ones here.
fn status(text: &str) -> Cleaned {
    let status = match cell::key(text).as_str() {
        "active" | "approved" => AffiliateStatus::Active,
        "pending" => AffiliateStatus::Pending,
        "suspended" | "disabled" | "suspicious" | "inactive" => AffiliateStatus::Suspended,
        "terminated" | "rejected" => AffiliateStatus::Terminated,
        _ => return Err("is not a status. Write active, pending, suspended or terminated"),
    };
    Ok(status.to_string())
}
