use tributary_app::Result;
use tributary_app::integrations::imports::{self, ImportState};
use tributary_app::runtime::paging::{Page, Paging};
use tributary_domain::accounts::Permission::{AffiliatesRead, AffiliatesWrite};
use tributary_domain::integrations::import::{ImportKind, ImportOptions};
use tributary_domain::limits;
use tributary_web::{Accepted, Call, CsvFile, Data, Query, Route};

const HOW: &str = "The body is the file itself: CSV or `.xlsx`, of up to 5 MB. Send a workbook, or CSV that is not \
    in UTF-8, as `application/octet-stream`. Start with `dry_run=true`, and read the result's `preview` and \
    `ignored_columns`.";

pub fn routes() -> Vec<Route> {
    let import = |line, summary, kind| {
        let handler = move |call, (CsvFile, Query(options)): (CsvFile, Query<ImportOptions>)| {
            start(call, kind, options)
        };
        Route::new(line, AffiliatesWrite, summary, handler).explained(HOW).taking_up_to(limits::IMPORT_BYTES)
    };
    vec![
        import("POST /v1/imports/affiliates", "Import affiliates", ImportKind::Affiliates),
        import("POST /v1/imports/leads", "Import customers who were referred already", ImportKind::Leads),
        Route::new("GET /v1/imports", AffiliatesRead, "List imports", list),
        Route::new("GET /v1/imports/{id}", AffiliatesRead, "Read an import's progress and errors", show),
    ]
}

async fn start(call: Call, kind: ImportKind, options: ImportOptions) -> Result<Accepted<ImportState>> {
    Ok(Accepted::saying(
        "Import queued.",
        imports::start_with(&call, kind, &call.request.body, &options).await?,
    ))
}

async fn list(call: Call, Query(paging): Query<Paging>) -> Result<Data<Page<ImportState>>> {
    imports::list(&call, &paging).await.map(Data::new)
}

async fn show(call: Call, (): ()) -> Result<Data<ImportState>> {
    imports::get(&call, call.id()?).await.map(Data::new)
}
