use serde_json::{Value, json};
use tributary_app::accounts::api_keys::Credentials;
use tributary_app::accounts::{api_keys, businesses};
use tributary_app::{Cx, Trace};
use tributary_domain::accounts::{ApiKey, Permission};
use tributary_domain::input::Form;
use tributary_domain::names::Named;

use crate::{Common, Result, operator};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create a key
    Create {
        #[arg(long, value_name = "SLUG")]
        business: String,
        /// Comma-separated [default: all]
        #[arg(long, value_delimiter = ',', value_parser = scope)]
        scopes: Vec<Permission>,
        /// What uses it, for the activity log
        #[arg(long)]
        name: Option<String>,
    },
    /// List a business's keys
    List {
        #[arg(long, value_name = "SLUG")]
        business: String,
    },
    /// Revoke a key, and with it its tokens and sessions
    Revoke {
        /// As `key list` shows it
        api_key: String,
        /// [default: the business that has the key]
        #[arg(long, value_name = "SLUG")]
        business: Option<String>,
    },
}

fn names(scopes: &[Permission]) -> String {
    scopes.iter().map(|scope| scope.name()).collect::<Vec<_>>().join(",")
}

fn scope(name: &str) -> Result<Permission, String> {
    Permission::from_name(name.trim()).ok_or_else(|| format!("the scopes are {}", names(Permission::ALL)))
}

pub fn show(Credentials { api_key, api_secret }: &Credentials) -> String {
    format!(
        "The secret is shown only this once:\n\n  export API_KEY={api_key}\n  export API_SECRET={api_secret}\n"
    )
}

fn view(key: &ApiKey) -> Value {
    json!({"api_key": key.id, "name": key.name, "scopes": key.scopes, "created_at": key.created_at, "revoked_at": key.revoked_at})
}

fn line(key: &ApiKey) -> String {
    let name = key.name.as_ref().map(|name| format!("\t{}", name.escape_debug())).unwrap_or_default();
    format!(
        "{}\t{}\t{}\t{}{name}",
        key.id,
        if key.revoked_at.is_some() { "revoked" } else { "active" },
        key.created_at.day(),
        names(&key.scopes)
    )
}

pub async fn run(command: Command, common: &Common) -> Result<()> {
    match command {
        Command::Create { business, scopes, name } => {
            let scopes = if scopes.is_empty() { Permission::ALL.to_vec() } else { scopes };
            let cx = operator::open(common, &business).await?;
            let name = Form::from_value(&json!({"name": name}), cx.input_context())?.parse()?;
            let credentials = api_keys::create_named(&cx, scopes, name).await?;
            common.print(&credentials, show(&credentials))
        }
        Command::List { business } => {
            let keys = api_keys::list(&operator::open(common, &business).await?).await?;
            common.print(
                &keys.iter().map(view).collect::<Vec<_>>(),
                keys.iter().map(line).collect::<Vec<_>>().join("\n"),
            )
        }
        Command::Revoke { api_key, business } => {
            let cx = match business {
                Some(slug) => operator::open(common, &slug).await?,
                None => owner(common, api_key.trim()).await?,
            };
            let key = api_keys::revoke(&cx, &api_key).await?;
            common.print(&view(&key), line(&key))
        }
    }
}

async fn owner(common: &Common, api_key: &str) -> Result<Cx> {
    let app = operator::connect(common).await?;
    for business in businesses::list(&app).await? {
        let cx = app.open(business.id, Trace::fresh()).await?;
        if api_keys::list(&cx).await?.iter().any(|key| key.id == api_key) {
            return Ok(cx);
        }
    }
    Err(format!("no business has the key {}.", api_key.escape_debug()).into())
}
