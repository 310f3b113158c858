//! Customers whom an affiliate has already referred.

use super::date::DateOrder;
use super::header::{Column, Layout};
use super::request::RowRequest;
use super::source::Source;
use super::table::{Cells, CsvTable};
use super::{ImportOptions, Row, Sheet, cell, unreadable};
use crate::denial::Denial;
use crate::input::{Context, Fields, Input, code, email, past_time};
use crate::time::Timestamp;
use crate::tracking::Contact;

const REFERRAL_CODE: Column = &["referral_code", "token", "affiliate_token"];
const AFFILIATE_EMAIL: Column = &["affiliate_email"];
const CUSTOMER_ID: Column = &["customer_id", "stripe_customer_id", "imported_id"];
const CUSTOMER_EMAIL: Column = &["email", "customer_email"];
const CUSTOMER_NAME: Column = &["customer_name"];
const SUBSCRIBED: Column = &["subscribed_at"];
const FIRST_NAME: Column = &["first_name"];
/// Not read, but only an affiliate has these.
const PAYOUT_EMAIL: Column = &["paypal_email", "wise_email"];

pub(super) const LAYOUT: Layout = Layout {
    columns: &[
        REFERRAL_CODE,
        AFFILIATE_EMAIL,
        CUSTOMER_ID,
        CUSTOMER_EMAIL,
        CUSTOMER_NAME,
        SUBSCRIBED,
        FIRST_NAME,
        PAYOUT_EMAIL,
    ],
    required: &[
        // `first_name` stands for Rewardful's layout, which `email_columns` tells apart.
        &["referral_code", "affiliate_email", "token", "affiliate_token", "first_name"],
        &["customer_id", "email", "stripe_customer_id", "customer_email", "imported_id"],
    ],
    doubtful: &[],
    field_of,
};

/// Has a referral code or an affiliate's email, and a customer with an id or an email.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImportedLead {
    pub referral_code: Option<String>,
    pub affiliate_email: Option<String>,
    pub customer: Contact,
    pub subscribed_at: Option<Timestamp>,
}

impl Input for ImportedLead {
    fn read(&mut self, f: &Fields) {
        f.nullable("referral_code", code(100), &mut self.referral_code);
        f.nullable("affiliate_email", email(), &mut self.affiliate_email);
        self.customer.read(f);
        f.nullable("subscribed_at", past_time(), &mut self.subscribed_at);
        if !f.has("referral_code") && !f.has("affiliate_email") {
            f.report("referral_code", "The row names no affiliate. Fill in this column or affiliate_email.");
        }
        if !f.has("id") && !f.has("email") {
            f.report("id", "The row names no customer. Fill in this column or the customer's email.");
        }
    }
}

/// The rows of [`lead_sheet`], with no options.
pub fn leads(file: &[u8], context: Context) -> Result<Vec<Row<ImportedLead>>, Denial> {
    Ok(lead_sheet(file, &ImportOptions::default(), context)?.rows)
}

/// Fails only for a file that cannot be read at all.
pub fn lead_sheet(
    file: &[u8],
    options: &ImportOptions,
    context: Context,
) -> Result<Sheet<ImportedLead>, Denial> {
    Source::open(file, options)?.read(&LAYOUT, options, |table| {
        let (affiliate_email, customer_email) = email_columns(table);
        if !table.has(REFERRAL_CODE) && !table.has(affiliate_email) {
            return Err(unreadable("The header lacks a column. Add referral_code or affiliate_email."));
        }
        let dates = DateOrder::of(table.values(SUBSCRIBED));
        Ok(move |cells: Cells<'_>| {
            let mut request = RowRequest::new(cells);
            request.copy("referral_code", REFERRAL_CODE, cell::exact);
            request.copy("affiliate_email", affiliate_email, cell::exact);
            request.copy("id", CUSTOMER_ID, cell::exact);
            request.copy("email", customer_email, cell::exact);
            request.copy("name", CUSTOMER_NAME, cell::words);
            request.copy("subscribed_at", SUBSCRIBED, |text| dates.read(text));
            request.parse(context)
        })
    })
}

fn field_of(name: &'static str, table: &CsvTable<'_>) -> Option<&'static str> {
    match name {
        "email" if email_columns(table).0 == [name] => Some(AFFILIATE_EMAIL[0]),
        _ if FIRST_NAME.contains(&name) || PAYOUT_EMAIL.contains(&name) => None,
        _ => Some(name),
    }
}

/// The affiliate's and the customer's. In Rewardful's layout a bare `email` is the affiliate's.
fn email_columns(table: &CsvTable<'_>) -> (Column, Column) {
    const REWARDFUL: (Column, Column) = (&["email"], &["customer_email"]);
    let is_rewardful = (table.has(&["stripe_customer_id", "imported_id"]) || table.has(PAYOUT_EMAIL))
        && table.has(FIRST_NAME)
        && !table.has(&["referral_code", "affiliate_email"]);
    if is_rewardful { REWARDFUL } else { (AFFILIATE_EMAIL, CUSTOMER_EMAIL) }
}
