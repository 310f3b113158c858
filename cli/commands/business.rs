use serde_json::{Value, json};
use tributary_app::accounts::businesses;
use tributary_domain::accounts::Business;
use tributary_domain::input::{Context, Form};

use crate::{Common, Result, operator};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create a business, and a key with every scope
    Create {
        #[arg(long)]
        name: String,
        /// Its name in URLs [default: made from the name]
        #[arg(long)]
        slug: Option<String>,
        /// The currency that its rules are written in
        #[arg(long, default_value = "USD")]
        currency: String,
        /// Multiplies its rate limits
        #[arg(long, default_value_t = 1)]
        rate_limit_factor: u64,
    },
    /// List the businesses
    List,
    /// Give a business room for more load
    Resize {
        #[arg(long, value_name = "SLUG")]
        business: String,
        /// How many partitions its lists are spread over. It can only grow
        #[arg(long, value_parser = clap::value_parser!(u64).range(1..=64))]
        shards: Option<u64>,
        /// Multiplies its rate limits
        #[arg(long, value_parser = clap::value_parser!(u64).range(1..=1_000_000_000))]
        rate_limit_factor: Option<u64>,
    },
}

fn view(business: &Business) -> Value {
    let Business { id, slug, name, currency, rate_limit_factor, shards, created_at, timezone, .. } = business;
    json!({"business_id": id, "slug": slug, "name": name, "currency": currency, "rate_limit_factor": rate_limit_factor, "shards": shards, "created_at": created_at, "timezone": timezone, "needs_upgrade": business.needs_upgrade()})
}

fn line(Business { id, slug, name, currency, rate_limit_factor, shards, .. }: &Business) -> String {
    format!(
        "{id}\t{slug}\t{currency}\tlimits ×{rate_limit_factor}\t{shards} shard(s)\t{}",
        name.escape_debug()
    )
}

pub async fn run(command: Command, common: &Common) -> Result<()> {
    match command {
        Command::Create { name, slug, currency, rate_limit_factor } => {
            let fields = json!({"name": name, "slug": slug, "currency": currency, "rate_limit_factor": rate_limit_factor});
            let business = Form::from_value(&fields, Context::default())?.parse()?;
            let (cx, credentials) = businesses::create(&operator::connect(common).await?, business).await?;
            let Business { id, slug, .. } = cx.business;
            let made = json!({"business_id": id, "slug": slug, "api_key": credentials.api_key, "api_secret": credentials.api_secret});
            common.print(&made, format!("Created business {id}, {slug}.\n{}", super::key::show(&credentials)))
        }
        Command::List => {
            let all = businesses::list(&operator::connect(common).await?).await?;
            common.print(
                &all.iter().map(view).collect::<Vec<_>>(),
                all.iter().map(line).collect::<Vec<_>>().join("\n"),
            )
        }
        Command::Resize { business, shards, rate_limit_factor } => {
            let business =
                businesses::resize(&operator::open(common, &business).await?, shards, rate_limit_factor)
                    .await?;
            common.print(&view(&business), line(&business))
        }
    }
}
