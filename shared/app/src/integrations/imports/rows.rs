//! Takes a file's rows, a transaction's worth at a time, to what imports each kind.

use std::collections::BTreeMap;
use std::ops::Range;

use tributary_domain::ids::Id;
use tributary_domain::integrations::import::{
    self, ImportKind, ImportOptions, ImportedAffiliate, ImportedLead, Reading, Row, RowOutcome,
};
use tributary_domain::limits;
use tributary_store::Draft;

use super::{affiliate, lead};
use crate::{Cx, Error, Result};

/// What a row may write besides its coupons and further codes, with room for the job, its errors and a
/// change record. A lead that moves takes its reward along.
const ITEMS_PER_ROW: usize = 20;
/// How many rows' reads are made in one step.
const READ_AHEAD: usize = 25;

/// What becomes of a row.
#[derive(Default)]
pub(super) struct Verdict {
    pub outcome: RowOutcome,
    pub message: Option<String>,
    /// The value that a refusal is about.
    pub quoted: Option<String>,
    pub warnings: Vec<&'static str>,
}

impl Verdict {
    pub fn saying(outcome: RowOutcome, message: impl Into<String>) -> Self {
        Self { outcome, message: Some(message.into()), ..Self::default() }
    }

    pub fn refusing(value: &str, message: impl Into<String>) -> Self {
        Self { quoted: Some(value.into()), ..Self::saying(RowOutcome::Refused, message) }
    }
}

pub(super) struct Judged {
    pub line: u64,
    pub row: u64,
    pub verdict: Verdict,
}

pub(super) enum Content {
    Affiliate(Box<ImportedAffiliate>),
    Lead(ImportedLead),
    /// It is part of the earlier row with this number, and may say something that is lost thereby.
    Repeat(u64, Option<&'static str>),
}

/// One row's turn in an import.
pub(super) struct Turn<'a> {
    pub cx: &'a Cx,
    pub options: &'a ImportOptions,
    line: u64,
}

impl Turn<'_> {
    /// A dry run spends no ids. It numbers its records after their lines, far above any real id.
    pub async fn new_id<T: Id>(&self) -> Result<T> {
        if self.options.dry_run { Ok((u64::MAX / 2 + self.line).into()) } else { self.cx.pooled_id().await }
    }
}

pub(super) struct Rows(Vec<Row<Content>>);

impl Rows {
    /// Rows that clash with earlier ones are found here, so that a dry run reports them too.
    pub fn read(cx: &Cx, kind: ImportKind, file: &[u8], options: &ImportOptions) -> Result<(Self, Reading)> {
        Ok(match kind {
            ImportKind::Affiliates => {
                let sheet = import::affiliate_sheet(file, options, cx.input_context())?;
                (Self(affiliate::merged(sheet.rows)), sheet.reading)
            }
            ImportKind::Leads => {
                let sheet = import::lead_sheet(file, options, cx.input_context())?;
                (Self(lead::merged(sheet.rows)), sheet.reading)
            }
        })
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The fields that the row at `index` fills.
    pub fn understood(&self, cx: &Cx, index: usize) -> BTreeMap<String, String> {
        let fields = match &self.0[index].value {
            Ok(Content::Affiliate(row)) => affiliate::fields(cx, row),
            Ok(Content::Lead(row)) => lead::fields(row),
            _ => Vec::new(),
        };
        let filled = fields.into_iter().filter_map(|(name, value)| {
            Some((name.to_owned(), value?.chars().take(limits::TEXT_CHARS).collect::<String>()))
        });
        filled.filter(|(_, value)| !value.is_empty()).collect()
    }

    /// Takes as many rows of the range as the draft has room for.
    pub async fn import(
        &self,
        cx: &Cx,
        draft: &mut Draft,
        range: Range<usize>,
        options: &ImportOptions,
    ) -> Result<Vec<Judged>> {
        let mut judged = Vec::new();
        for rows in self.0[range].chunks(READ_AHEAD) {
            let mut wanted = Vec::new();
            for row in rows {
                match &row.value {
                    Ok(Content::Affiliate(row)) => wanted.extend(affiliate::needs(cx, row)),
                    Ok(Content::Lead(row)) => wanted.extend(lead::needs(cx, draft, row)?),
                    _ => {}
                }
            }
            draft.load(wanted).await?;
            for &Row { line, row, ref value, ref quoted } in rows {
                let codes = match value {
                    Ok(Content::Affiliate(row)) => {
                        2 * row.coupon_codes.len() + row.input.profile.further_codes.len()
                    }
                    _ => 0,
                };
                if !options.dry_run && !draft.has_room_for(ITEMS_PER_ROW + codes) {
                    return Ok(judged);
                }
                let turn = Turn { cx, options, line };
                let verdict = match value {
                    Err(message) => Ok(Verdict {
                        quoted: quoted.clone(),
                        ..Verdict::saying(RowOutcome::Refused, message)
                    }),
                    Ok(Content::Repeat(first, loss)) => Ok(Verdict {
                        warnings: loss.iter().copied().collect(),
                        ..Verdict::saying(RowOutcome::Skipped, format!("It belongs to row {first}."))
                    }),
                    Ok(Content::Affiliate(row)) => affiliate::import(&turn, draft, row).await,
                    Ok(Content::Lead(row)) => lead::import(&turn, draft, row).await,
                };
                let verdict = match verdict {
                    Err(Error::Denied(denial)) => Verdict::saying(RowOutcome::Refused, denial.to_string()),
                    verdict => verdict?,
                };
                judged.push(Judged { line, row, verdict });
            }
        }
        Ok(judged)
    }
}
