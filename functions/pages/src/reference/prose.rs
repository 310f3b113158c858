//! Sentences in which `backticks` mark code, as the document's descriptions do.

use maud::{Markup, html};

pub fn prose(text: &str) -> Markup {
    let parts: Vec<&str> = text.split('`').collect();
    html! {
        @for (index, part) in parts.iter().enumerate() {
            @if index.is_multiple_of(2) {
                (part)
            } @else if index + 1 == parts.len() {
                "`" (part)
            } @else {
                code { (part) }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::prose;

    #[test]
    fn a_pair_of_backticks_marks_code_and_a_lone_one_stays() {
        assert_eq!(prose("`a` < `<b>`.").0, "<code>a</code> &lt; <code>&lt;b&gt;</code>.");
        assert_eq!(prose("`a` and `b").0, "<code>a</code> and `b");
    }
}
