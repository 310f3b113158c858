//! Sending a [`Draft`], and telling a lost race from a conflict and from a lost reply.

use std::collections::HashMap;

use aws_sdk_dynamodb::operation::transact_write_items::TransactWriteItemsError;
use aws_sdk_dynamodb::types::ReturnValuesOnConditionCheckFailure::AllOld;
use aws_sdk_dynamodb::types::{
    AttributeValue, CancellationReason, ConditionCheck, Delete, Put, TransactWriteItem, Update,
};
use futures::FutureExt;
use futures::future::BoxFuture;
use tributary_domain::Decimal;

use crate::draft::{Bound, Move, Write};
use crate::item::{COUNTER, FOLD, FORMAT_NAME, KIND, MARK, VERSION, number, string};
use crate::{Draft, Error, FORMAT, Item, Key, Message, Result, Table, Version, back_off};

/// Conflicts on one busy account clear within a few seconds at this many.
const CONFLICT_ATTEMPTS: u32 = 40;
/// The SDK has already retried each of these itself.
const FAULT_ATTEMPTS: u32 = 3;

#[derive(Default)]
struct Expression {
    names: HashMap<String, String>,
    values: HashMap<String, AttributeValue>,
    conditions: Vec<String>,
}

impl Expression {
    fn name(&mut self, name: &str) -> String {
        let placeholder = format!("#{}", self.names.len());
        self.names.insert(placeholder.clone(), name.into());
        placeholder
    }

    fn value(&mut self, value: AttributeValue) -> String {
        let placeholder = format!(":{}", self.values.len());
        self.values.insert(placeholder.clone(), value);
        placeholder
    }

    /// `None` expects no item.
    fn expect(&mut self, version: Option<Version>) {
        let condition = match version {
            None => "attribute_not_exists(pk)".into(),
            Some(version) => format!("{} = {}", self.name(VERSION), self.value(string(version.0))),
        };
        self.conditions.push(condition);
    }

    /// A metric that was never moved has no attribute, and counts as 0.
    fn bound(&mut self, (metric, least, most): Bound) {
        for (limit, comparison, zero_passes) in
            [(least, ">=", least <= Some(Decimal::ZERO)), (most, "<=", most >= Some(Decimal::ZERO))]
        {
            let Some(limit) = limit else { continue };
            let name = self.name(&metric);
            let test = format!("{name} {comparison} {}", self.value(number(limit)));
            self.conditions.push(if zero_passes {
                format!("(attribute_not_exists({name}) OR {test})")
            } else {
                test
            });
        }
    }
}

/// The four kinds of write have the same setters and no trait in common.
macro_rules! finish {
    ($builder:expr, $table:expr, $expression:expr) => {
        $builder
            .table_name($table)
            .set_condition_expression(Some($expression.conditions.join(" AND ")).filter(|it| !it.is_empty()))
            .set_expression_attribute_names(Some($expression.names).filter(|it| !it.is_empty()))
            .set_expression_attribute_values(Some($expression.values).filter(|it| !it.is_empty()))
            .return_values_on_condition_check_failure(AllOld)
            .build()
            .map_err(Error::fault)?
    };
}

impl Draft {
    /// Commits all or nothing, and returns the messages that announce the follow-up work.
    pub fn commit(self) -> BoxFuture<'static, Result<Vec<Message>>> {
        self.send().boxed()
    }

    async fn send(mut self) -> Result<Vec<Message>> {
        self.settle_tally()?;
        if self.moves.values().all(|it| it.by.is_empty())
            && self.writes.values().all(|it| matches!(it, Write::Check))
        {
            return Ok(Vec::new());
        }
        let Self { table, version, found, writes, moves, hints, .. } = self;
        let writes =
            writes.into_iter().map(|(key, write)| table.write_item(&key, write, found.version(&key)));
        let moves = moves
            .into_iter()
            .map(|(key, movement)| table.move_item(&key, movement, found.version(&key), &version));
        table.transact(writes.chain(moves).collect::<Result<_>>()?, &version).await?;
        Ok(hints.into_values().collect())
    }
}

impl Table {
    async fn transact(&self, items: Vec<TransactWriteItem>, version: &Version) -> Result<()> {
        let mut faults = 0;
        for attempt in 0..CONFLICT_ATTEMPTS {
            let Err(error) =
                self.client.transact_write_items().set_transact_items(Some(items.clone())).send().await
            else {
                return Ok(());
            };
            let error = match error.as_service_error() {
                Some(TransactWriteItemsError::TransactionCanceledException(cancelled)) => {
                    let reasons = cancelled.cancellation_reasons();
                    if reasons.iter().any(|reason| was_written_by(reason, version)) {
                        return Ok(());
                    }
                    why_cancelled(reasons)
                }
                _ => error.into(),
            };
            faults += u32::from(matches!(error, Error::Unavailable(_)));
            if matches!(error, Error::Stale | Error::Fault(_)) || faults == FAULT_ATTEMPTS {
                return Err(error);
            }
            back_off(attempt).await;
        }
        Err(Error::Busy("a transaction kept meeting conflicts or throttles".into()))
    }

    fn write_item(&self, key: &Key, write: Write, as_read: Option<Version>) -> Result<TransactWriteItem> {
        let mut expression = Expression::default();
        expression.expect(as_read);
        let (item, key) = (TransactWriteItem::builder(), Some(key.attributes()));
        let item = match write {
            Write::Put(Item(attributes)) => {
                item.put(finish!(Put::builder().set_item(Some(attributes)), &self.name, expression))
            }
            Write::Delete => item.delete(finish!(Delete::builder().set_key(key), &self.name, expression)),
            Write::Check => {
                item.condition_check(finish!(ConditionCheck::builder().set_key(key), &self.name, expression))
            }
        };
        Ok(item.build())
    }

    fn move_item(
        &self,
        key: &Key,
        movement: Move,
        as_read: Option<Version>,
        version: &Version,
    ) -> Result<TransactWriteItem> {
        let mut expression = Expression::default();
        if movement.is_pinned {
            expression.expect(as_read);
        }
        movement.bounds.into_iter().for_each(|bound| expression.bound(bound));
        let (item, key) = (TransactWriteItem::builder(), Some(key.attributes()));
        if movement.by.is_empty() {
            return Ok(item
                .condition_check(finish!(ConditionCheck::builder().set_key(key), &self.name, expression))
                .build());
        }
        let adds: Vec<String> = movement
            .by
            .iter()
            .map(|(name, by)| format!("{} {}", expression.name(name), expression.value(number(by))))
            .collect();
        let sets = [(KIND, string(COUNTER)), (FORMAT_NAME, number(FORMAT)), (VERSION, string(&version.0))];
        let sets: Vec<String> = sets
            .into_iter()
            .chain(movement.fold.map(|fold| (FOLD, number(fold))))
            .map(|(name, value)| format!("{} = {}", expression.name(name), expression.value(value)))
            .collect();
        let marks = movement.marks.iter().map(|name| {
            let (mark, metric) = (expression.name(&format!("{MARK}{name}")), expression.name(name));
            let (zero, by) = (expression.value(number(0)), expression.value(number(movement.by.named(name))));
            format!("{mark} = if_not_exists({metric}, {zero}) + {by}")
        });
        let sets: Vec<String> = sets.into_iter().chain(marks).collect();
        let update = Update::builder().set_key(key).update_expression(format!(
            "SET {} ADD {}",
            sets.join(", "),
            adds.join(", ")
        ));
        Ok(item.update(finish!(update, &self.name, expression)).build())
    }
}

fn was_written_by(reason: &CancellationReason, version: &Version) -> bool {
    reason.item().and_then(|item| item.get(VERSION)?.as_s().ok()) == Some(&version.0)
}

fn why_cancelled(reasons: &[CancellationReason]) -> Error {
    let with = |code: &str| reasons.iter().find(|reason| reason.code() == Some(code));
    // A conflict comes first: it may hide the very item that would show an earlier attempt's success.
    if let Some(reason) =
        with("TransactionConflict").or(with("ThrottlingError")).or(with("ProvisionedThroughputExceeded"))
    {
        Error::Busy(reason.code().unwrap_or_default().into())
    } else if with("ConditionalCheckFailed").is_some() {
        Error::Stale
    } else {
        let causes: Vec<&str> = reasons.iter().filter_map(CancellationReason::message).collect();
        Error::Fault(format!("a transaction was cancelled: {}", causes.join("; ")))
    }
}
