//! Checks on the parts of an answer that clients compare word for word.

use crate::support::*;

/// The second in which a test starts.
pub const NOON: &str = "2026-04-15T12:00:00";

/// The envelope's `data`, once its status and message are checked.
#[track_caller]
pub fn saying(answer: Answer, status: u16, message: &str) -> Value {
    assert_eq!((answer.status, answer.json["message"].as_str()), (status, Some(message)), "{}", answer.text);
    answer.data(status)
}

/// What a 422 says about its one bad field.
#[track_caller]
pub fn complaint(answer: Answer, field: &str) -> String {
    answer.clone().invalid(&[field]);
    answer.json["error"]["details"][field][0].as_str().unwrap().into()
}

/// The message of a 404.
#[track_caller]
pub fn missing(answer: Answer) -> String {
    answer.refused(404, "NOT_FOUND")
}

#[track_caller]
pub fn assert_no_content(answer: Answer) {
    assert_eq!(answer.is(204).text, "");
}

/// A timestamp without its six decimals and its `Z`, which must be there.
#[track_caller]
pub fn second(time: &Value) -> &str {
    let (second, rest) = time.as_str().and_then(|text| text.split_once('.')).expect("a timestamp");
    assert!(rest.len() == 7 && rest.ends_with('Z'), "{time}");
    second
}

/// `base` with `changes` laid over it.
pub fn with(base: &Value, changes: Value) -> Value {
    let mut fields = base.as_object().unwrap().clone();
    fields.extend(changes.as_object().unwrap().clone());
    fields.into()
}

/// The names of an object's fields.
pub fn names(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

/// Posts all the bodies at once, and returns the statuses in ascending order.
pub async fn race(shop: &Shop, path: &str, bodies: impl IntoIterator<Item = Value>) -> Vec<u16> {
    let answers = futures::future::join_all(bodies.into_iter().map(|body| shop.post(path, body))).await;
    let mut statuses: Vec<u16> = answers.iter().map(|answer| answer.status).collect();
    statuses.sort_unstable();
    statuses
}
