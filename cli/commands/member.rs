use serde_json::json;
use tributary_app::accounts::members;
use tributary_domain::input::Form;

use crate::{Common, Result, data_dir, operator};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a member unless they are one, and print a link that signs them in
    Add {
        #[arg(long, value_name = "SLUG")]
        business: String,
        #[arg(long)]
        email: String,
        #[arg(long)]
        name: Option<String>,
        /// owner, manager, finance or support [default: owner, or the role that they have]
        #[arg(long)]
        role: Option<String>,
        /// The deployment's address, which the link starts with [default: the local instance's]
        #[arg(long)]
        url: Option<String>,
    },
}

pub async fn run(Command::Add { business, email, name, role, url }: Command, common: &Common) -> Result<()> {
    let mut cx = operator::open(common, &business).await?;
    cx.trace.origin = match url {
        Some(url) => url.trim_end_matches('/').into(),
        None if common.table.is_none() => data_dir::running_in(&common.data_dir)?.0.url,
        None => String::new(),
    };
    let known = members::all(&cx).await?.into_iter().find(|it| it.is_at(&email));
    let role = role.unwrap_or_else(|| known.as_ref().map(|it| it.role).unwrap_or_default().to_string());
    let name = name.or_else(|| known.as_ref()?.own.name.clone());
    let form = Form::from_value(&json!({"email": email, "name": name, "role": role}), cx.input_context())?;
    let member = match known {
        Some(known) => members::update(&cx, known.id, &form.into_edit()).await?,
        None => members::add(&cx, form.parse()?).await?,
    };
    let link = members::sign_in_link(&cx, member.id).await?;
    let hint = if link.starts_with('/') {
        "\nPut your deployment's address before it, or pass that as --url."
    } else {
        ""
    };
    common.print(
        &json!({"id": member.id, "email": member.email, "role": member.role, "url": link}),
        format!(
            "{} has the role {}. This link signs them in once, within 15 minutes:\n\n  {link}\n{hint}",
            member.email, member.role
        ),
    )
}
