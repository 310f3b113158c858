//! Affiliates, in the columns of Tributary's export or Rewardful's.

use std::collections::BTreeSet;

use serde_json::json;

use super::cell::Cleaned;
use super::date::DateOrder;
use super::request::RowRequest;
use super::table::{Cells, Column, CsvTable, Layout};
use super::{Row, cell, encoding};
use crate::affiliates::{AffiliateInput, AffiliateStatus, PayoutMethod};
use crate::denial::Denial;
use crate::input::{Context, Fields, Input, choice, list, past_time};
use crate::time::Timestamp;
use crate::tracking::coupon_code;

const COUPONS_PER_ROW: usize = crate::limits::COUPONS_PER_IMPORTED_ROW;

const NAME: Column = &["name", "full_name", "affiliate_name"];
const FIRST_NAME: Column = &["first_name", "affiliate_first_name"];
const LAST_NAME: Column = &["last_name", "affiliate_last_name"];
const EMAIL: Column = &["email", "email_address", "affiliate_email"];
const PHONE: Column = &["phone", "phone_number"];
const REFERRAL_CODE: Column = &["referral_code", "token"];
const TOKEN: Column = &["token"];
const TRACKING_ID: Column = &["tracking_id"];
const RATE: Column = &["commission_rate"];
const STATUS: Column = &["status", "state"];
const JOINED: Column = &["joined", "joined_at", "created_at"];
const NOTES: Column = &["notes"];
const PROGRAM: Column = &["program", "program_id"];
const COMPANY: Column = &["company_name", "company"];
const COUNTRY: Column = &["country_code"];
const EXTERNAL_ID: Column = &["external_user_id"];
const PAYPAL: Column = &["paypal_email", "affiliate_paypal_email"];
const WISE: Column = &["wise_email"];
const COUPONS: Column = &["coupon_codes", "coupon_code", "coupons", "coupon"];

const LAYOUT: Layout = Layout {
    columns: &[
        NAME,
        FIRST_NAME,
        LAST_NAME,
        EMAIL,
        PHONE,
        REFERRAL_CODE,
        TRACKING_ID,
        RATE,
        STATUS,
        JOINED,
        NOTES,
        PROGRAM,
        COMPANY,
        COUNTRY,
        EXTERNAL_ID,
        PAYPAL,
        WISE,
        COUPONS,
    ],
    required: &[
        &["name", "first_name", "last_name", "full_name", "affiliate_name", "affiliate_first_name"],
        EMAIL,
    ],
};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImportedAffiliate {
    pub input: AffiliateInput,
    pub status: AffiliateStatus,
    pub joined_at: Option<Timestamp>,
    pub coupon_codes: Vec<String>,
}

impl Input for ImportedAffiliate {
    fn read(&mut self, f: &Fields) {
        self.input.read(f);
        self.status = AffiliateStatus::Active;
        f.optional("status", choice(), &mut self.status);
        f.nullable("joined_at", past_time(), &mut self.joined_at);
        f.optional("coupon_codes", list(coupon_code(), 0, COUPONS_PER_ROW), &mut self.coupon_codes);
    }
}

/// Fails only for a file that cannot be read at all.
pub fn affiliates(file: &[u8], context: Context) -> Result<Vec<Row<ImportedAffiliate>>, Denial> {
    let text = encoding::decode(file)?;
    let table = CsvTable::find(&text, &LAYOUT)?;
    let dates = DateOrder::of(table.values(JOINED));
    table.rows(|cells| read_row(cells, dates, context))
}

fn read_row(cells: Cells<'_>, dates: DateOrder, context: Context) -> Result<ImportedAffiliate, String> {
    let mut request = RowRequest::new(cells);
    read_name(&mut request);
    read_codes(&mut request);
    read_payout(&mut request);
    read_coupons(&mut request);
    request.copy("email", EMAIL, cell::exact);
    request.copy("phone", PHONE, cell::exact);
    request.copy("commission_rate", RATE, cell::percentage);
    if cells.has_split_number(RATE) {
        request
            .reject(RATE, "was split at its decimal comma. Write it with a point, or put quotes around it");
    }
    request.copy("status", STATUS, status);
    request.copy("joined_at", JOINED, |text| dates.read(text));
    request.copy("notes", NOTES, cell::paragraphs);
    request.copy("program_id", PROGRAM, cell::exact);
    request.copy("company_name", COMPANY, cell::words);
    request.copy("country_code", COUNTRY, cell::exact);
    request.copy("external_user_id", EXTERNAL_ID, cell::exact);
    request.parse(context)
}

fn read_name(request: &mut RowRequest<'_>) {
    let name = request.read(NAME, cell::words).unwrap_or_else(|| {
        let parts: Vec<String> = [FIRST_NAME, LAST_NAME]
            .into_iter()
            .filter_map(|column| request.read(column, cell::words))
            .collect();
        parts.join(" ")
    });
    request.set("name", NAME, name);
}

/// A token beside another referral code becomes the tracking id, which `?via=` finds as well.
fn read_codes(request: &mut RowRequest<'_>) {
    let code = request.read(REFERRAL_CODE, cell::exact);
    let spare_token = request
        .read(TOKEN, cell::exact)
        .filter(|token| code.as_ref().is_none_or(|code| !code.eq_ignore_ascii_case(token)));
    request.set("referral_code", REFERRAL_CODE, code);
    match (request.read(TRACKING_ID, cell::exact), spare_token) {
        (None, Some(token)) => request.set("tracking_id", TOKEN, token.to_lowercase()),
        (id, _) => request.set("tracking_id", TRACKING_ID, id),
    }
}

fn read_payout(request: &mut RowRequest<'_>) {
    for (method, column) in [(PayoutMethod::Paypal, PAYPAL), (PayoutMethod::Wise, WISE)] {
        if let Some(email) = request.read(column, cell::exact) {
            request.set("payout_method", column, method.to_string());
            request.set("payout_details", column, json!({"email": email}));
            return;
        }
    }
}

fn read_coupons(request: &mut RowRequest<'_>) {
    let listed = request.read(COUPONS, |text| cell::exact(&text.replace('\n', ","))).unwrap_or_default();
    let mut seen = BTreeSet::new();
    let codes: Vec<&str> = listed
        .split([',', ';', '|'])
        .map(str::trim)
        .filter(|code| !code.is_empty() && seen.insert(code.to_lowercase()))
        .collect();
    request.set("coupon_codes", COUPONS, codes);
}

/// Rewardful's disabled and suspicious affiliates earn nothing and can be restored, as suspended ones here.
fn status(text: &str) -> Cleaned {
    let status = match cell::key(text).as_str() {
        "active" | "approved" => AffiliateStatus::Active,
        "pending" => AffiliateStatus::Pending,
        "suspended" | "disabled" | "suspicious" | "inactive" => AffiliateStatus::Suspended,
        "terminated" => AffiliateStatus::Terminated,
        _ => return Err("is not a status. Write active, pending, suspended or terminated"),
    };
    Ok(status.to_string())
}
