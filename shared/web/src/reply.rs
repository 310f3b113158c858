//! What a handler returns. Each kind also says so to OpenAPI.

use http::StatusCode;
use schemars::{JsonSchema, SchemaGenerator};
use serde::Serialize;
use serde_json::{Value, json};
use tributary_app::{Error, Result};
use tributary_domain::input::Warning;

use crate::{Response, respond};

pub trait Reply {
    fn into_response(self) -> Result<Response>;

    /// Each status, and its content by media type.
    fn describe(schemas: &mut SchemaGenerator) -> Vec<(u16, Value)>;
}

fn json_response(status: u16, body: &impl Serialize) -> Result<Response> {
    let headers = [("content-type", "application/json"), ("cache-control", "no-store")];
    Ok(respond(
        StatusCode::from_u16(status).map_err(Error::fault)?,
        &headers,
        serde_json::to_vec(body).map_err(Error::fault)?,
    ))
}

/// `{success, message, data}`.
#[derive(Serialize)]
pub struct Enveloped<const STATUS: u16, T> {
    success: bool,
    message: String,
    data: T,
}

pub type Data<T> = Enveloped<200, T>;
pub type Created<T> = Enveloped<201, T>;
pub type Accepted<T> = Enveloped<202, T>;

impl<const STATUS: u16, T> Enveloped<STATUS, T> {
    pub fn new(data: T) -> Self {
        Self::saying(
            StatusCode::from_u16(STATUS)
                .ok()
                .and_then(|status| status.canonical_reason())
                .unwrap_or_default(),
            data,
        )
    }

    pub fn saying(message: impl Into<String>, data: T) -> Self {
        Self { success: true, message: message.into(), data }
    }
}

impl<const STATUS: u16, T: Serialize + JsonSchema> Reply for Enveloped<STATUS, T> {
    fn into_response(self) -> Result<Response> {
        json_response(STATUS, &self)
    }

    fn describe(schemas: &mut SchemaGenerator) -> Vec<(u16, Value)> {
        let mut properties = json!({
            "success": {"const": true, "description": "Whether the request succeeded."},
            "message": {"type": "string", "description": "What happened, for a person to read."},
            "data": schemas.subschema_for::<T>(),
            "warnings": schemas.subschema_for::<Vec<Warning>>(),
        });
        properties["data"]["description"] = "The answer itself.".into();
        properties["warnings"]["description"] =
            "What was ignored in the request, or may surprise. Absent if nothing.".into();
        let schema =
            json!({"type": "object", "properties": properties, "required": ["success", "message", "data"]});
        vec![(STATUS, json!({"application/json": {"schema": schema}}))]
    }
}

/// JSON without the envelope.
pub struct Bare<T, const STATUS: u16 = 200>(pub T);

impl<const STATUS: u16, T: Serialize + JsonSchema> Reply for Bare<T, STATUS> {
    fn into_response(self) -> Result<Response> {
        json_response(STATUS, &self.0)
    }

    fn describe(schemas: &mut SchemaGenerator) -> Vec<(u16, Value)> {
        vec![(STATUS, json!({"application/json": {"schema": schemas.subschema_for::<T>()}}))]
    }
}

pub struct NoContent;

impl Reply for NoContent {
    fn into_response(self) -> Result<Response> {
        Ok(respond(StatusCode::NO_CONTENT, &[], ""))
    }

    fn describe(_: &mut SchemaGenerator) -> Vec<(u16, Value)> {
        vec![(204, Value::Null)]
    }
}

pub enum Either<A, B> {
    First(A),
    Second(B),
}

impl<A: Reply, B: Reply> Reply for Either<A, B> {
    fn into_response(self) -> Result<Response> {
        match self {
            Self::First(reply) => reply.into_response(),
            Self::Second(reply) => reply.into_response(),
        }
    }

    fn describe(schemas: &mut SchemaGenerator) -> Vec<(u16, Value)> {
        [A::describe(schemas), B::describe(schemas)].concat()
    }
}

/// 201 for a record that is new, and 200 for one that was there already.
pub type Made<T> = Either<Created<T>, Data<T>>;

impl<T> Made<T> {
    pub fn of(is_new: bool, data: T) -> Self {
        if is_new { Self::First(Created::new(data)) } else { Self::Second(Data::new(data)) }
    }
}

/// A list that is not paged.
#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Items<T> {
    /// The whole list.
    pub items: Vec<T>,
}
