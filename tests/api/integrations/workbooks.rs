//! Importing `.xlsx` files.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::imports::{find, import, upload};
use crate::support::*;

/// Styles 1 to 4 are a percentage, three digits, a date and a code.
const STYLES: &str = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/>
    <numFmt numFmtId="165" formatCode="\A0"/></numFmts>
    <cellXfs><xf numFmtId="0"/><xf numFmtId="10"/><xf numFmtId="164"/><xf numFmtId="14"/>
    <xf numFmtId="165"/></cellXfs></styleSheet>"#;

const MERGED: &str = r#"<mergeCells><mergeCell ref="C4:C5"/></mergeCells>"#;

/// Each sheet is a name and its rows' XML.
fn workbook(sheets: &[(&str, &str)], shared: &str) -> Vec<u8> {
    let each = |part: &dyn Fn(usize, &str) -> String| {
        sheets.iter().enumerate().map(|(n, it)| part(n, it.0)).collect::<String>()
    };
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let listed = each(&|n, name| format!(r#"<sheet name="{name}" sheetId="{n}" r:id="s{n}"/>"#));
    let related = each(&|n, _| {
        format!(r#"<Relationship Id="s{n}" Type="{kind}/worksheet" Target="worksheets/{n}.xml"/>"#)
    });
    let root = format!(r#"<Relationship Id="w" Type="{kind}/officeDocument" Target="xl/workbook.xml"/>"#);
    let mut parts = vec![
        ("_rels/.rels".to_owned(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(
                r#"<workbook xmlns:r="{kind}"><sheets>{listed}</sheets><calcPr fullCalcOnLoad="1"/></workbook>"#
            ),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{related}</Relationships>")),
        ("xl/styles.xml".into(), STYLES.into()),
        ("xl/sharedStrings.xml".into(), format!("<sst><si><t>{shared}</t></si></sst>")),
    ];
    for (n, (_, rows)) in sheets.iter().enumerate() {
        parts.push((
            format!("xl/worksheets/{n}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{MERGED}</worksheet>"),
        ));
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A cell that starts with `<` is XML already, and any other is text.
fn row(number: u32, cells: &[&str]) -> String {
    let cell = |text: &&str| {
        if text.starts_with('<') {
            (*text).into()
        } else {
            format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#)
        }
    };
    format!(r#"<row r="{number}">{}</row>"#, cells.iter().map(cell).collect::<String>())
}

const SHARED: &str = r#"<c t="s"><v>0</v></c>"#;

#[tokio::test]
async fn cells_are_read_as_the_spreadsheet_shows_them() {
    let shop = TestApp::start().await.shop().await;
    let [rate, code, day] = [(1, "0.12500000000000003"), (2, "7"), (3, "45353")]
        .map(|(style, value)| format!(r#"<c s="{style}"><v>{value}</v></c>"#));
    let rows = [
        row(1, &["Our partners"]),
        row(3, &["Name", "Email", "Commission rate", "Code", "Joined", "Notes"]),
        row(4, &[SHARED, "zoe@example.com", &rate, &code, &day, "two\nlines, \"quoted\""]),
        row(
            5,
            &["Al", "al@example.com", "", "", "", "Ask:\nAccounts, pay@example.com, a, b, c, d", "A remark"],
        ),
        row(6, &["Di", "di@example.com", "<c><f>10+5</f></c>"]),
        row(7, &["Bob", "bob@example.com", "", "<c><v>1.2345678901234567E+18</v></c>"]),
        row(8, &["Cy", r#"<c t="e"><v>#REF!</v></c>"#]),
        row(9, &["Ed", "ed@example.com", "", r#"<c s="4"><f>ROW()</f><v>0</v></c>"#]),
    ];
    let file =
        workbook(&[("Read me", &row(1, &["name", "email"])), ("List", &rows.concat())], "Zoë &amp; Co");

    let result = import(&shop, "affiliates", file).await;

    let errors = json!([
        {"row": 6, "value": "#FORMULA!"},
        {"row": 7, "line": 7},
        {"row": 8, "value": "#REF!"},
        {"row": 9, "value": "#FORMULA!"},
    ]);
    assert_has(
        &result,
        json!({"created_count": 2, "encoding": null, "ignored_sheets": ["Read me"], "errors": errors}),
    );
    assert_eq!(find(&shop, "al@").await["commission_rate"], "12.50");
    assert_has(
        &find(&shop, "zoe").await,
        json!({
            "name": "Zoë & Co", "commission_rate": "12.50", "referral_code": "007", "notes": "two\nlines, \"quoted\"",
            "created_at": "2024-03-02T00:00:00.000000Z",
        }),
    );
}

#[tokio::test]
async fn a_workbook_that_unpacks_too_far_or_is_damaged_is_refused() {
    let shop = TestApp::start().await.shop().await;
    let header = row(1, &["name", "email"]);
    let echoes: String = (2..800).map(|number| row(number, &[SHARED])).collect();
    let whole = workbook(&[("List", &header)], "");
    for (file, cause) in [
        (workbook(&[("List", &header)], &" ".repeat(50_000_001)), "too large"),
        (workbook(&[("List", &echoes)], &"x".repeat(30_000)), "too large"),
        (whole[..whole.len() / 2].to_vec(), "not a whole .xlsx"),
        (workbook(&[("List", "")], ""), "empty"),
    ] {
        let answer = upload(&shop, "affiliates", file).await.is(422);
        assert!(answer.text.contains(cause), "{}", answer.text);
    }
}
