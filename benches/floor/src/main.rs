//! One get, one send and a 302, on the clients that the real functions use.

use aws_sdk_dynamodb::types::AttributeValue;
use lambda_http::{Error, Request, Response, service_fn};
use tributary_store::{Connection, Queue};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let connection = Connection::lambda()?;
    let (dynamodb, sqs) = (&connection.dynamodb(), &connection.sqs());
    let (table, queue) = (&std::env::var("TRIBUTARY_TABLE")?, &std::env::var(Queue::Clicks.variable())?);
    lambda_http::run(service_fn(|request: Request| async move {
        let key = || AttributeValue::S(request.uri().path().into());
        dynamodb.get_item().table_name(table).key("pk", key()).key("sk", key()).send().await?;
        sqs.send_message().queue_url(queue).message_body("click").send().await?;
        Ok::<_, Error>(
            Response::builder().status(302).header("location", "https://shop.example/").body(String::new())?,
        )
    }))
    .await
}
