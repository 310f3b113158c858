//! The embedded DynamoDB engine.

use std::path::Path;

use axum::response::IntoResponse;
use dynoxide::actions::transact_write_items::TransactWriteItemsRequest;
use dynoxide::{Database, DynoxideError};
use http::StatusCode;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::listener::{Listener, Running};
use crate::Result;

/// Opens the table that the template describes, creating it on the first start.
pub fn open(file: Option<&Path>, name: &str, properties: &Value) -> Result<Database> {
    let database = match file {
        Some(file) => Database::new(file.to_str().ok_or("the data directory's path is not UTF-8")?),
        None => Database::memory(),
    };
    let database = database.map_err(|error| format!("cannot open the local table: {error}"))?;
    if database.get_table_metadata(name)?.is_none() {
        let mut table = json!({"TableName": name});
        for property in ["BillingMode", "AttributeDefinitions", "KeySchema", "GlobalSecondaryIndexes"] {
            table[property] = properties[property].clone();
        }
        database.create_table(serde_json::from_value(table)?)?;
        database.update_time_to_live(serde_json::from_value(
            json!({"TableName": name, "TimeToLiveSpecification": properties["TimeToLiveSpecification"]}),
        )?)?;
    }
    Ok(database)
}

fn call<I: DeserializeOwned, O: Serialize>(
    body: &[u8],
    action: impl FnOnce(I) -> Result<O, DynoxideError>,
) -> Result<Vec<u8>, DynoxideError> {
    let input = serde_json::from_slice(body)
        .map_err(|error| DynoxideError::ValidationException(error.to_string()))?;
    serde_json::to_vec(&action(input)?).map_err(|error| DynoxideError::InternalServerError(error.to_string()))
}

fn dispatch(database: &Database, action: &str, body: &[u8]) -> Result<Vec<u8>, DynoxideError> {
    match action {
        "GetItem" => call(body, |input| database.get_item(input)),
        "BatchGetItem" => call(body, |input| database.batch_get_item(input)),
        "Query" => call(body, |input| database.query(input)),
        "Scan" => call(body, |input| database.scan(input)),
        "PutItem" => call(body, |input| database.put_item(input)),
        "UpdateItem" => call(body, |input| database.update_item(input)),
        "DeleteItem" => call(body, |input| database.delete_item(input)),
        "BatchWriteItem" => call(body, |input| database.batch_write_item(input)),
        "DescribeTable" => call(body, |input| database.describe_table(input)),
        "ListTables" => call(body, |input| database.list_tables(input)),
        // The engine sweeps all its tokens on each transaction, and no write here relies on them.
        "TransactWriteItems" => call(body, |mut input: TransactWriteItemsRequest| {
            input.client_request_token = None;
            database.transact_write_items(input)
        }),
        _ => Err(DynoxideError::ValidationException(format!("The local engine does not offer {action}."))),
    }
}

pub fn serve(listener: Listener, database: Database) -> Running {
    listener.serve_engine(move |action, body| {
        let database = database.clone();
        async move {
            let outcome = tokio::task::spawn_blocking(move || dispatch(&database, &action, &body)).await;
            let (status, body) = match outcome
                .unwrap_or_else(|panic| Err(DynoxideError::InternalServerError(panic.to_string())))
            {
                Ok(body) => (StatusCode::OK, body),
                Err(error) => (
                    StatusCode::from_u16(error.status_code()).unwrap_or(StatusCode::BAD_REQUEST),
                    error.to_json().into_bytes(),
                ),
            };
            (status, [("content-type", "application/x-amz-json-1.0")], body).into_response()
        }
    })
}
