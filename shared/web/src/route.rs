//! A route: who may call it, its handler, and its description. It cannot be made without saying who may.

use std::ops::Deref;
use std::pin::Pin;
use std::sync::OnceLock;

use http::Method;
use schemars::SchemaGenerator;
use serde_json::Value;
use tributary_app::accounts::auth::Authenticated;
use tributary_app::runtime::throttle::RateGroup;
use tributary_app::views::Sight;
use tributary_app::{App, Cx, Result};
use tributary_domain::accounts::Permission;
use tributary_domain::denial::Denial;
use tributary_domain::input::Context;
use tributary_domain::limits;
use tributary_domain::names::Named;

use crate::pattern::Variables;
use crate::{Described, Extract, Reply, Request, Response};

/// The scopes of which a caller needs one. None at all admits any key of the business.
#[derive(Clone, Debug)]
pub struct Access(pub Vec<Permission>);

impl Access {
    pub const ANY_KEY: Self = Self(Vec::new());
}

impl From<Permission> for Access {
    fn from(scope: Permission) -> Self {
        Self(vec![scope])
    }
}

/// An authenticated request. It stands for its business wherever a use case wants one.
pub struct Call {
    pub caller: Authenticated,
    pub request: Request,
    pub path: Variables,
}

impl Deref for Call {
    type Target = Cx;

    fn deref(&self) -> &Cx {
        &self.caller.cx
    }
}

impl Call {
    /// What the answer may show of a record that needs `scope` to be read.
    pub fn sight(&self, scope: Permission) -> Sight {
        Sight::of(self, scope, &self.request.body)
    }

    /// The path's `{id}`.
    pub fn id<T: From<u64>>(&self) -> Result<T, Denial> {
        self.id_named("id")
    }

    pub fn id_named<T: From<u64>>(&self, name: &str) -> Result<T, Denial> {
        self.path.id(name).ok_or(Denial::NotFound("Record"))
    }

    pub fn choice<T: Named>(&self, name: &str) -> Option<T> {
        T::from_name(self.path.get(name))
    }
}

/// A request that proves who sent it in some other way.
pub struct OpenCall {
    pub app: App,
    pub request: Request,
    pub path: Variables,
}

type Handler<C> = Box<dyn Fn(C) -> Pin<Box<dyn Future<Output = Result<Response>> + Send>> + Send + Sync>;

pub(crate) enum RouteHandler {
    Open(Handler<OpenCall>),
    Guarded(Access, Handler<Call>),
}

/// The messages that a route's clients expect in place of the usual ones.
#[derive(Clone, Copy)]
pub struct Wording {
    pub invalid: &'static str,
    pub fault: &'static str,
}

pub struct Route {
    pub method: Method,
    pub path: &'static str,
    pub(crate) summary: &'static str,
    /// What a caller must know beyond the summary and the fields.
    pub(crate) explanation: &'static str,
    /// A body, as JSON, that the route takes.
    pub(crate) example: Option<&'static str>,
    pub(crate) handler: RouteHandler,
    pub(crate) group: Option<RateGroup>,
    pub(crate) body_limit: usize,
    /// The values that a path variable takes, where they are few.
    pub(crate) choices: Vec<(&'static str, Vec<&'static str>)>,
    pub(crate) is_for_browsers: bool,
    pub(crate) is_for_partners: bool,
    pub(crate) wording: Option<Wording>,
    describe_input: fn(&mut Described),
    input: OnceLock<Described>,
    pub(crate) body_variant: fn(&Request) -> usize,
    pub(crate) describe_reply: fn(&mut SchemaGenerator) -> Vec<(u16, Value)>,
}

fn erase<C: 'static, I: Extract, R: Reply, F>(
    extract: fn(&C) -> Result<I, Denial>,
    handler: impl Fn(C, I) -> F + Send + Sync + 'static,
) -> Handler<C>
where
    F: Future<Output = Result<R>> + Send + 'static,
{
    Box::new(move |call| {
        let handled = extract(&call).map(|input| Box::pin(handler(call, input)));
        Box::pin(async { handled?.await?.into_response() })
    })
}

impl Route {
    /// The path as OpenAPI spells it.
    pub fn documented_path(&self) -> String {
        self.path.replace("+}", "}")
    }

    /// `line` is the method and the path: `GET /v1/me`.
    pub fn new<I: Extract, R: Reply, F>(
        line: &'static str,
        access: impl Into<Access>,
        summary: &'static str,
        handler: impl Fn(Call, I) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<R>> + Send + 'static,
    {
        let access = access.into();
        // A busy shop must not lose orders to a rate limit.
        let is_limited = !access.0.contains(&Permission::ConversionsWrite);
        let handler = erase(|call: &Call| I::extract(&call.request, call.input_context()), handler);
        let route = Self::served_by::<I, R>(line, summary, RouteHandler::Guarded(access, handler));
        Self {
            group: is_limited.then_some(if route.method == Method::GET {
                RateGroup::Read
            } else {
                RateGroup::Write
            }),
            ..route
        }
    }

    /// For an affiliate's own token, and for no key.
    pub fn partner<I: Extract, R: Reply, F>(
        line: &'static str,
        summary: &'static str,
        handler: impl Fn(Call, I) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<R>> + Send + 'static,
    {
        Self { is_for_partners: true, ..Self::new(line, Access::ANY_KEY, summary, handler) }
    }

    pub fn open<I: Extract, R: Reply, F>(
        line: &'static str,
        summary: &'static str,
        handler: impl Fn(OpenCall, I) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<R>> + Send + 'static,
    {
        let extract = |call: &OpenCall| {
            I::extract(&call.request, Context { now: call.app.now(), ..Context::default() })
        };
        Self::served_by::<I, R>(line, summary, RouteHandler::Open(erase(extract, handler)))
    }

    fn served_by<I: Extract, R: Reply>(
        line: &'static str,
        summary: &'static str,
        handler: RouteHandler,
    ) -> Self {
        let (method, path) = line.split_once(' ').unwrap_or(("GET", line));
        Self {
            method: method.parse().unwrap_or_default(),
            path,
            summary,
            explanation: "",
            example: None,
            handler,
            group: None,
            body_limit: limits::BODY_BYTES,
            choices: Vec::new(),
            is_for_browsers: false,
            is_for_partners: false,
            wording: None,
            describe_input: I::describe,
            input: OnceLock::new(),
            body_variant: I::body_variant,
            describe_reply: R::describe,
        }
    }

    pub(crate) fn input(&self) -> &Described {
        self.input.get_or_init(|| {
            let mut input = Described::default();
            (self.describe_input)(&mut input);
            input
        })
    }

    pub fn explained(self, explanation: &'static str) -> Self {
        Self { explanation, ..self }
    }

    /// A body, as JSON, for the API reference. A test sends each one.
    pub fn example(self, json: &'static str) -> Self {
        Self { example: Some(json), ..self }
    }

    /// Lets a page on any site call it.
    pub fn for_browsers(self) -> Self {
        Self { is_for_browsers: true, ..self }
    }

    pub fn worded(self, wording: Wording) -> Self {
        Self { wording: Some(wording), ..self }
    }

    pub fn limited_as(self, group: RateGroup) -> Self {
        Self { group: Some(group), ..self }
    }

    pub fn taking_up_to(self, body_limit: usize) -> Self {
        Self { body_limit, ..self }
    }

    pub fn choosing<T: Named>(mut self, variable: &'static str) -> Self {
        self.choices.push((variable, T::ALL.iter().map(|choice| choice.name()).collect()));
        self
    }
}
