//! Tables, and the links between their pages.

use maud::{Markup, PreEscaped, html};
use tributary_app::runtime::paging::Meta;
use tributary_domain::limits;

use super::form::FormView;
use super::format::number;
use crate::request::PageRequest;
use crate::values::Values;

/// A column whose name starts with `>` holds figures. One that starts with `~` has a name for screen
/// readers alone, and one that starts with `+` a box that ticks all rows. Without rows, `empty` is shown instead.
pub fn table(label: &str, columns: &[&str], rows: Markup, empty: &str) -> Markup {
    drawn(label, columns, rows, empty, columns.len() > 3)
}

/// A [`table`] whose rows are there to be compared, and stay rows on a phone.
pub fn table_of_rows(label: &str, columns: &[&str], rows: Markup, empty: &str) -> Markup {
    drawn(label, columns, rows, empty, false)
}

fn drawn(label: &str, columns: &[&str], rows: Markup, empty: &str, is_stacked: bool) -> Markup {
    if rows.0.is_empty() {
        return html! { p.empty { (empty) } };
    }
    html! {
        // It scrolls sideways on a phone, which a keyboard must be able to do too.
        div.scroll.stacked[is_stacked] role="group" aria-label=(label) tabindex="0" {
            table {
                thead { tr {
                    @for column in columns {
                        @if let Some(name) = column.strip_prefix('>') {
                            th.num scope="col" { (name) }
                        } @else if let Some(name) = column.strip_prefix('~') {
                            th.narrow scope="col" { span.unseen { (name) } }
                        } @else if let Some(name) = column.strip_prefix('+') {
                                th.narrow scope="col" {
                                    label.all data-all hidden { input type="checkbox" data-all; span { (name) } }
                                    span.unseen { "Select" }
                                }
                            } @else {
                            th scope="col" { (column) }
                        }
                    }
                } }
                tbody { (labelled(columns, &rows)) }
            }
        }
    }
}

/// Gives each cell the name of its column, for a phone to show where it has no room for columns. Cells that
/// span several come first in their row, so the others are counted from its end.
fn labelled(columns: &[&str], rows: &Markup) -> Markup {
    let mut labelled = String::with_capacity(rows.0.len() * 2);
    for row in rows.0.split_inclusive("</tr>") {
        let mut cells = row.split("<td");
        labelled.extend(cells.next());
        let names = &columns[columns.len().saturating_sub(cells.clone().count())..];
        for (cell, name) in cells.zip(names) {
            let name = if name.starts_with(['~', '+']) { "" } else { name.trim_start_matches('>') };
            labelled.extend(["<td data-label=\"", &html! { (name) }.0, "\"", cell]);
        }
    }
    PreEscaped(labelled)
}

/// The box of one row, in a form that acts on the ticked ones.
pub fn tick(f: &FormView, id: impl ToString, label: &str) -> Markup {
    let id = id.to_string();
    html! { input type="checkbox" name="ids[]" value=(id) checked[f.is_ticked("ids", &id)] aria-label=(label); }
}

/// The page's filters, without its place in the list.
pub fn filters(v: &PageRequest) -> Values {
    v.query.clone().without(&["page", "cursor"])
}

/// What an empty list says: `first` if nothing is filtered out.
pub fn nothing<'a>(v: &PageRequest, first: &'a str) -> &'a str {
    if v.query.encode().is_empty() { first } else { "Nothing matches these filters." }
}

pub fn pager(v: &PageRequest, meta: &Meta) -> Markup {
    let page = meta.current_page;
    if page == 1 && meta.last_page == 1 {
        return Markup::default();
    }
    let numbered = |page: u64| filters(v).with("page", page).at(&v.path);
    // A cursor costs the same at any depth, but only leads forwards.
    let next = match &meta.next_cursor {
        Some(cursor) => Some(filters(v).with("cursor", cursor).at(&v.path)),
        None => (page < meta.last_page).then(|| numbered(page + 1)),
    };
    let is_deep = page.saturating_mul(meta.per_page) > limits::PAGED_ROWS;
    html! {
        nav.pager aria-label="Pages" {
            span.muted {
                "Page " (number(page)) " of " (number(meta.last_page)) " · " (number(meta.total)) " in all"
            }
            @if is_deep {
                a.button.small href=(numbered(1)) { "First" }
            } @else if page > 1 {
                a.button.small rel="prev" href=(numbered(page - 1)) { "Previous" }
            }
            @if let Some(next) = next { a.button.small rel="next" href=(next) { "Next" } }
        }
    }
}
