use super::{ImportedAffiliate, ImportedLead, Row, affiliates, leads};
use crate::affiliates::{AffiliateStatus, PayoutMethod, Terms};
use crate::input::Context;
use crate::money::parse_decimal;
use crate::time::Timestamp;

const CLEAN: &str = "name,email,referral_code,commission_rate,status\n\
    José Müller,jose@example.com,007,12.5,active\n\
    Kim Lee,kim@example.com,KIM,,pending\n";

fn context() -> Context {
    Context { now: Timestamp::parse("2026-06-01").unwrap(), ..Context::default() }
}

fn values<T>(rows: Vec<Row<T>>) -> Vec<T> {
    rows.into_iter().map(|row| row.value.unwrap()).collect()
}

fn good_affiliates(file: impl AsRef<[u8]>) -> Vec<ImportedAffiliate> {
    values(affiliates(file.as_ref(), context()).unwrap())
}

fn good_leads(file: &str) -> Vec<ImportedLead> {
    values(leads(file.as_bytes(), context()).unwrap())
}

/// Each row's line, and its error or "ok".
fn outcomes(file: &str) -> Vec<(u64, String)> {
    let rows = affiliates(file.as_bytes(), context()).unwrap();
    rows.into_iter().map(|row| (row.line, row.value.err().unwrap_or_else(|| "ok".into()))).collect()
}

#[track_caller]
fn assert_outcomes(file: &str, expected: &[(u64, &str)]) {
    let found = outcomes(file);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for ((line, outcome), (expected_line, start)) in found.iter().zip(expected) {
        assert!(line == expected_line && outcome.starts_with(*start), "{found:?}");
    }
}

#[test]
fn tributarys_export_is_read_back() {
    let read = good_affiliates(include_bytes!("../../../../../docs/samples/affiliates.csv"));
    let jane = &read[0].input.profile;
    assert_eq!((jane.name.as_str(), jane.email.as_str()), ("Jane Doe", "jane@example.com"));
    assert_eq!((jane.referral_code.as_str(), jane.program_id.as_str()), ("ABC12345", "default"));
    assert_eq!(jane.phone.as_deref(), Some("+14155552671"));
    assert_eq!(jane.commission_override, parse_decimal("12.5").map(Terms::percentage));
    assert_eq!(read[0].joined_at, Timestamp::parse("2025-03-15T14:22:00Z"));
    assert_eq!(read[1].input.profile.commission_override, None);
    assert_eq!(read[1].status, AffiliateStatus::Pending);
    assert_eq!(read[2].input.profile.notes.as_deref(), Some("Paused, at her request"));
}

#[test]
fn rewardfuls_tokens_states_and_payout_emails_carry_over() {
    let read = good_affiliates(include_bytes!("../../../../../docs/samples/rewardful-affiliates.csv"));
    assert_eq!(read[0].input.profile.name, "Adam Jones");
    assert_eq!(read[0].input.profile.referral_code, "adam");
    assert_eq!(read[0].input.payout.details.email(), Some("adam.pay@example.com"));
    assert_eq!(read[0].coupon_codes, ["ADAM10", "ADAM-VIP"]);
    let found: Vec<_> = read.iter().map(|row| (row.status, row.input.payout.method)).collect();
    assert_eq!(
        found,
        [
            (AffiliateStatus::Active, PayoutMethod::Paypal),
            (AffiliateStatus::Active, PayoutMethod::Wise),
            (AffiliateStatus::Suspended, PayoutMethod::None)
        ]
    );
}

#[test]
fn a_token_beside_a_referral_code_still_names_the_affiliate() {
    let read = good_affiliates("name,email,referral_code,token,program\nKim,kim@example.com,K7,Kim-L,vip");
    let kim = &read[0].input.profile;
    assert_eq!(
        [kim.referral_code.as_str(), kim.tracking_id.as_str(), kim.program_id.as_str()],
        ["K7", "kim-l", "vip"]
    );
    assert_eq!(read[0].status, AffiliateStatus::Active);
}

#[test]
fn every_encoding_reads_as_the_clean_file() {
    let marked = format!("\u{feff}{CLEAN}");
    let files: [Vec<u8>; 4] = [
        marked.as_bytes().to_vec(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
    ];
    for file in files {
        assert_eq!(good_affiliates(file), good_affiliates(CLEAN));
    }
}

#[test]
fn names_keep_their_letters_in_the_encoding_of_their_own_country() {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253};

    let western = [
        "Loïc",
        "Hélène Lefèvre",
        "Nicolò",
        "Bjørn Søren",
        "João Conceição",
        "Iñaki Muñoz",
        "Zoë",
        "BioÉnergie",
    ];
    for (encoding, names) in [
        (WINDOWS_1252, &western[..]),
        (WINDOWS_1250, &["Łukasz Wiśniewski", "Jiří Dvořák", "Michał Dąbrowski"]),
        (WINDOWS_1251, &["Иван Петров"]),
        (WINDOWS_1253, &["Γιώργος Παπαδόπουλος"]),
        (SHIFT_JIS, &["山田 太郎"]),
    ] {
        for name in names {
            let file = format!("name,email\n{name},a@example.com\n");
            assert_eq!(good_affiliates(encoding.encode(&file).0)[0].input.profile.name, *name);
        }
    }
}

#[test]
fn every_layout_reads_as_the_clean_file() {
    let files = [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', ", ").replace("12.5", "\"12,5 %\""),
        CLEAN.replace('\n', ",\n,,,,,\n  \n"),
        CLEAN.replace(' ', "\u{a0}"),
        CLEAN.replace("referral_code,commission_rate", "Referral-Code ,COMMISSION RATE (%)"),
        CLEAN.replace("pending", " Ｐending. ").replace("12.5", "１２.５"),
        CLEAN.replace("007", "=\"007\"").replace("12.5", "1.250E+01"),
        CLEAN.replace("007", "'007"),
        CLEAN.replace("status\n", "status\n,,,%,\n"),
        format!("\u{feff}{}", CLEAN.replace(',', ";").replace("12.5", "12,5")),
        format!("sep=^\n{}", CLEAN.replace(',', "^")),
        format!("Affiliates; May\nEmail,owner@example.com\n\n{CLEAN}Total,,,12.5,\n"),
        format!("```csv\n{CLEAN}```\n"),
    ];
    for file in files {
        assert_eq!(good_affiliates(&file), good_affiliates(CLEAN), "{file}");
    }
}

#[test]
fn only_a_guarding_apostrophe_is_dropped() {
    let read = good_affiliates("name,email\n'=1+1,a@example.com\n't Hooft,b@example.com");
    assert_eq!(read[0].input.profile.name, "=1+1");
    assert_eq!(read[1].input.profile.name, "'t Hooft");
}

#[test]
fn a_bad_row_is_reported_by_line_and_column_without_its_values() {
    let file = "Title\r\n\r\nname,email,paypal_email,notes\r\n\
        Ann,ann@example.com,,\"two\r\n\"\"lines\"\"\"\r\n\
        Bob,bob@example.com,bob.example.com,\r\n\
        ,#REF!,,\r\n";
    assert_outcomes(
        file,
        &[(4, "ok"), (6, "Column paypal_email:"), (7, "Column email: The value is a spreadsheet's error.")],
    );
    assert_eq!(outcomes(file)[1].1, "Column paypal_email: The email must be a valid email address.");
}

#[test]
fn an_unclosed_quote_never_swallows_rows_silently() {
    let file = "name,email\n\"Ann,ann@example.com\nBob,bob@example.com\n\"Lee, Kim\",kim@example.com\n";
    assert_outcomes(file, &[(2, "A quote does not close"), (3, "ok"), (4, "ok")]);
    let file =
        "name,email,notes\nAnn,ann@example.com,\"tall\nBob,bob@example.com,5'9\"\nKim,kim@example.com,\n";
    assert_outcomes(file, &[(2, "An unclosed quote joins the rows from here to line 3."), (4, "ok")]);
}

#[test]
fn quotes_are_read_as_typed_and_a_broken_one_costs_its_row() {
    let file = "name,email,notes\n \"Lee, Kim\" , kim@example.com, \"\"\"tall\"\", \"\"kind\"\"\"";
    let kim = &good_affiliates(file)[0].input.profile;
    assert_eq!((kim.name.as_str(), kim.notes.as_deref()), ("Lee, Kim", Some("\"tall\", \"kind\"")));

    let file =
        "name,email\n\"Kim \"K\" Lee\",k@example.com\n\n\"Al\" B,a@example.com\nCy,c@example.com\nDi,\"d";
    assert_outcomes(file, &[(2, "A quote"), (4, "A quote"), (5, "ok"), (6, "A quote")]);
}

#[test]
fn a_rate_is_never_misread() {
    let file = "name,email,commission_rate,notes\n\
        A,a@example.com,12,5,\n\
        B,b@example.com,12,5,hello\n\
        C,c@example.com,n/a,\n\
        D,d@example.com,101,\n";
    let rate = "Column commission_rate:";
    assert_outcomes(file, &[(2, rate), (3, "The row has 5 cells"), (4, rate), (5, rate)]);
}

#[test]
fn a_file_that_cannot_be_read_says_why() {
    let files: [(&[u8], &str); 10] = [
        (b"name,email\nM\x81ller,m@example.com\n", "encoding"),
        (b" \n", "empty"),
        (b"PK\x03\x04\x14", ".xlsx"),
        (b"Ann,ann@example.com\n", "No header"),
        (b"name,phone\nAnn,1\n", "Add email"),
        (b"name,email,E-Mail\n", "email twice"),
        (b"name,email\nJos\x82,jose@example.com\n", "encoding"),
        (b"name,email\nM\xC3\xBCller,m@example.com\nZo\xEB,zoe@example.com\n", "encoding"),
        (b"n\0a\0m\0e\0", "byte order mark"),
        (b"\xFF\xFE\0\0n\0\0\0", "UTF-32"),
    ];
    for (file, cause) in files {
        let message = affiliates(file, context()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn leads_name_an_affiliate_and_a_customer_either_way() {
    let read = good_leads(include_str!("../../../../../docs/samples/leads.csv"));
    assert_eq!(read[0].referral_code.as_deref(), Some("adam"));
    assert_eq!(read[0].customer.id.as_deref(), Some("cus_Q1a2B3c4D5e6F7"));
    assert_eq!(read[0].subscribed_at, Timestamp::parse("2025-01-31"));
    assert_eq!(read[2].affiliate_email.as_deref(), Some("zoe@example.com"));
    assert_eq!(read[2].customer.email.as_deref(), Some("sam@example.com"));
    assert_eq!(read[2].subscribed_at, None);
}

#[test]
fn in_rewardfuls_layout_the_email_is_the_affiliates() {
    let read = good_leads("stripe_customer_id,first_name,last_name,email\ncus_1,Adam,Jones,adam@example.com");
    assert_eq!(read[0].affiliate_email.as_deref(), Some("adam@example.com"));
    assert_eq!(read[0].customer.email, None);
}

#[test]
fn mangled_ids_and_doubtful_dates_are_refused() {
    let file = "referral_code;customer_id;subscribed_at\n\
        adam;1.23E+11;\nadam;1,23E+11;\nadam;;\nadam;7;01/02/2024\nadam;7;2030-01-01\n12E45678;42.0;\n";
    let rows = leads(file.as_bytes(), context()).unwrap();
    for (row, cause) in rows.iter().zip(["rounded", "rounded", "no customer", "more than one date", "future"])
    {
        assert!(row.value.as_ref().is_err_and(|message| message.contains(cause)), "{row:?}");
    }
    let last = rows[5].value.as_ref().unwrap();
    assert_eq!((last.referral_code.as_deref(), last.customer.id.as_deref()), (Some("12E45678"), Some("42")));
}
