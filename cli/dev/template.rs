//! What `template.yaml` says of routes, the table and queues. The local instance has no other source for them.

use std::sync::LazyLock;

use serde_json::Value;
use yaml_serde::Value as Yaml;

use crate::Result;

/// Each function's routes and queue, by the name of its binary.
pub struct Function {
    pub name: String,
    /// Each route's method and path. `$default` has neither.
    pub routes: Vec<Option<(String, String)>>,
    /// The logical id of the queue that it reads.
    pub queue: Option<String>,
    pub batch_size: usize,
    pub has_batching_window: bool,
    pub concurrency: usize,
    pub properties: Value,
}

pub struct QueueSettings {
    pub logical_id: String,
    /// The environment variable that holds its URL.
    pub variable: Option<String>,
    pub visibility_seconds: u64,
    /// The dead-letter queue's logical id, and how many deliveries come before it.
    pub redrive: Option<(String, u64)>,
}

pub struct Template {
    pub functions: Vec<Function>,
    /// Dead-letter queues first.
    pub queues: Vec<QueueSettings>,
    pub table: Value,
}

/// `!Ref X` reads as `X`, and `!GetAtt X.Arn` as `X.Arn`.
fn untagged(yaml: Yaml) -> Value {
    match yaml {
        Yaml::Tagged(tagged) => untagged(tagged.value),
        Yaml::Sequence(items) => items.into_iter().map(untagged).collect(),
        Yaml::Mapping(entries) => entries
            .into_iter()
            .map(|(key, value)| (key.as_str().unwrap_or_default().to_owned(), untagged(value)))
            .collect(),
        scalar => serde_json::to_value(scalar).unwrap_or_default(),
    }
}

fn owner_of(arn: &Value) -> Option<String> {
    Some(arn.as_str()?.strip_suffix(".Arn")?.into())
}

fn function(resource: &Value) -> Function {
    let events = |kind: &'static str| {
        let all = resource["Properties"]["Events"].as_object().into_iter().flat_map(|events| events.values());
        all.filter(move |event| event["Type"] == kind).map(|event| &event["Properties"])
    };
    let (source, text) =
        (events("SQS").next().unwrap_or(&Value::Null), |value: &Value| value.as_str().map(str::to_owned));
    Function {
        name: text(&resource["Metadata"]["BuildProperties"]["Binary"]).unwrap_or_default(),
        routes: events("HttpApi").map(|route| text(&route["Method"]).zip(text(&route["Path"]))).collect(),
        queue: owner_of(&source["Queue"]),
        batch_size: source["BatchSize"].as_u64().unwrap_or(10) as usize,
        has_batching_window: source["MaximumBatchingWindowInSeconds"]
            .as_u64()
            .is_some_and(|seconds| seconds > 0),
        concurrency: source["ScalingConfig"]["MaximumConcurrency"].as_u64().unwrap_or(10) as usize,
        properties: resource["Properties"].clone(),
    }
}

impl Template {
    pub fn embedded() -> Result<&'static Self> {
        static TEMPLATE: LazyLock<Result<Template, yaml_serde::Error>> = LazyLock::new(|| {
            Ok(Template::read(&untagged(yaml_serde::from_str(include_str!("../../template.yaml"))?)))
        });
        Ok(TEMPLATE.as_ref().map_err(|error| format!("template.yaml is not valid: {error}"))?)
    }

    fn read(root: &Value) -> Self {
        let of_type = |kind: &'static str| {
            root["Resources"]
                .as_object()
                .into_iter()
                .flatten()
                .filter(move |(_, resource)| resource["Type"] == kind)
        };
        let variables =
            || root["Globals"]["Function"]["Environment"]["Variables"].as_object().into_iter().flatten();
        let queue = |(id, resource): (&String, &Value)| {
            let policy = &resource["Properties"]["RedrivePolicy"];
            QueueSettings {
                logical_id: id.clone(),
                variable: variables().find(|(_, value)| *value == id).map(|(name, _)| name.clone()),
                visibility_seconds: resource["Properties"]["VisibilityTimeout"].as_u64().unwrap_or(30),
                redrive: owner_of(&policy["deadLetterTargetArn"]).zip(policy["maxReceiveCount"].as_u64()),
            }
        };
        let mut queues: Vec<_> = of_type("AWS::SQS::Queue").map(queue).collect();
        queues.sort_by_key(|queue| queue.redrive.is_some());
        let functions =
            of_type("AWS::Serverless::Function").map(|(_, resource)| function(resource)).collect();
        Self { functions, queues, table: root["Resources"]["Table"]["Properties"].clone() }
    }

    /// The function that API Gateway would send this request to.
    pub fn function_for(&self, method: &str, path: &str) -> Option<&Function> {
        let routes = self
            .functions
            .iter()
            .flat_map(|function| function.routes.iter().flatten().map(move |route| (route, function)));
        let routes =
            routes.filter(|((allowed, _), _)| allowed == "ANY" || allowed.eq_ignore_ascii_case(method));
        let found = tributary_web::pattern::best(
            routes.map(|((_, pattern), function)| (pattern.as_str(), function)),
            path,
        );
        found
            .map(|(function, _)| function)
            .or_else(|| self.functions.iter().find(|function| function.routes.contains(&None)))
    }
}
