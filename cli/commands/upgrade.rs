use tributary_app::accounts::businesses;
use tributary_app::upgrade::{self, Progress};

use crate::{Common, Result, operator};

#[derive(clap::Args)]
pub struct Arguments {
    /// Only this one, and not every business
    #[arg(long, value_name = "SLUG")]
    business: Option<String>,
}

fn sentence(Progress { items_read, records_upgraded }: Progress) -> String {
    format!("Read {items_read} items, and upgraded {records_upgraded} records.")
}

/// Where there is no terminal to draw on, a line is printed for each so many items.
const ITEMS_PER_LINE: u64 = 20_000;

pub async fn run(arguments: Arguments, common: &Common) -> Result<()> {
    let (app, wanted) = match &arguments.business {
        Some(slug) => operator::open(common, slug).await.map(|cx| (cx.app, vec![cx.business]))?,
        None => {
            let app = operator::connect(common).await?;
            let all = businesses::list(&app).await?;
            (app, all)
        }
    };
    let bar = super::progress_bar(0, "{spinner} {msg}")?;
    let show = |progress: Progress| {
        if bar.is_hidden() && progress.items_read / ITEMS_PER_LINE > bar.position() / ITEMS_PER_LINE {
            eprintln!("{}", sentence(progress));
        }
        bar.set_position(progress.items_read);
        bar.set_message(sentence(progress));
    };
    let done =
        upgrade::run(&app, &wanted.iter().map(|business| business.id).collect::<Vec<_>>(), &show).await?;
    bar.finish_and_clear();
    common.print(&done, format!("{} Everything is up to date.", sentence(done)))
}
