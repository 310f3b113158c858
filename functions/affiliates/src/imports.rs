use tributary_app::Result;
use tributary_app::integrations::imports::{self, ImportState};
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::input::boolean;
use tributary_domain::integrations::import::ImportKind;
use tributary_domain::{inputs, limits};
use tributary_web::{Accepted, Call, CsvFile, Data, Query, Route};

pub fn routes() -> Vec<Route> {
    let import = |line, summary, kind| {
        let handler =
            move |call, (CsvFile, Query(options)): (CsvFile, Query<Options>)| start(call, kind, options);
        Route::new(line, AffiliatesWrite, summary, handler).taking_up_to(limits::IMPORT_BYTES)
    };
    vec![
        import("POST /v1/imports/affiliates", "Import affiliates", ImportKind::Affiliates),
        import("POST /v1/imports/leads", "Import customers who were referred already", ImportKind::Leads),
        Route::new("GET /v1/imports/{id}", AffiliatesRead, "Read an import's progress and errors", show),
    ]
}

inputs! {
    struct Options {
        dry_run: bool = optional(boolean()),
    }
}

async fn start(call: Call, kind: ImportKind, options: Options) -> Result<Accepted<ImportState>> {
    Ok(Accepted::saying(
        "Import queued.",
        imports::start(&call, kind, &call.request.body, options.dry_run).await?,
    ))
}

async fn show(call: Call, (): ()) -> Result<Data<ImportState>> {
    imports::get(&call, call.id()?).await.map(Data::new)
}
