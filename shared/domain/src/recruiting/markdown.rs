//! A merchant's Markdown as HTML. Raw HTML stays text, and only web and mail addresses become links.

use pulldown_cmark::{CowStr, Event, HeadingLevel, LinkType, Options, Parser, Tag, TagEnd, TextMergeStream};

use super::Placeholders;
use crate::address;

/// The page has the one heading of the first level.
fn demoted(level: HeadingLevel) -> HeadingLevel {
    if level <= HeadingLevel::H2 { HeadingLevel::H2 } else { HeadingLevel::H3 }
}

fn without_html(event: Event) -> Event {
    match event {
        Event::Html(text) | Event::InlineHtml(text) => Event::Text(text),
        Event::Start(Tag::HtmlBlock) => Event::Start(Tag::Paragraph),
        Event::End(TagEnd::HtmlBlock) => Event::End(TagEnd::Paragraph),
        Event::Start(Tag::Heading { level, id, classes, attrs }) => {
            Event::Start(Tag::Heading { level: demoted(level), id, classes, attrs })
        }
        Event::End(TagEnd::Heading(level)) => Event::End(TagEnd::Heading(demoted(level))),
        // People expect a line to end where they ended it.
        Event::SoftBreak => Event::HardBreak,
        other => other,
    }
}

fn link_to(address: String) -> Tag<'static> {
    Tag::Link { link_type: LinkType::Inline, dest_url: address.into(), title: "".into(), id: "".into() }
}

struct Writer<'a> {
    values: Option<&'a Placeholders>,
    events: Vec<Event<'a>>,
    /// How each link, image and code block that is open will end.
    endings: Vec<Event<'a>>,
}

impl<'a> Writer<'a> {
    fn filled(&self, text: &str) -> CowStr<'a> {
        self.values.map_or(text.to_owned(), |values| values.fill(text)).into()
    }

    fn web_address(&self, written: &str) -> Option<String> {
        let written = address::with_scheme(written);
        address::normalize(&self.values.map(|values| values.fill_address(&written)).unwrap_or(written))
    }

    /// Addresses are looked for before values are filled in, so that a name never becomes a link.
    fn text(&mut self, text: &str) {
        for piece in text.split_inclusive(char::is_whitespace) {
            let opened = piece.trim_start_matches(['(', '"']);
            let word = opened.trim_end().trim_end_matches(['.', ',', ';', ':', '!', '?', ')', '"']);
            let word = word
                .strip_prefix("{link}")
                .filter(|rest| !rest.starts_with(['?', '&', '#']))
                .map_or(word, |_| "{link}");
            let starts_as_address =
                ["http://", "https://", "www.", "{link}"].iter().any(|start| word.starts_with(start));
            match starts_as_address.then(|| self.web_address(word)).flatten() {
                Some(address) => self.events.extend([
                    Event::Text(piece[..piece.len() - opened.len()].to_owned().into()),
                    Event::Start(link_to(address)),
                    Event::Text(self.filled(word)),
                    Event::End(TagEnd::Link),
                    Event::Text(opened[word.len()..].to_owned().into()),
                ]),
                None => self.events.push(Event::Text(self.filled(piece))),
            }
        }
    }

    /// Without a tag, the address is kept as text after the words that it came with.
    fn open(&mut self, tag: Option<Tag<'a>>, address: &str) {
        let as_text = || Event::Text(self.filled(&format!(" ({address})")));
        let ending = tag.as_ref().map_or_else(as_text, |tag| Event::End(tag.to_end()));
        self.endings.push(ending);
        self.events.extend(tag.map(Event::Start));
    }

    fn take(&mut self, event: Event<'a>) {
        match event {
            Event::Start(Tag::Link { link_type: LinkType::Email, dest_url, .. }) => {
                self.open(Some(link_to(format!("mailto:{dest_url}"))), "");
            }
            Event::Start(Tag::Link { dest_url, .. }) => {
                let mailbox = || dest_url.starts_with("mailto:").then(|| dest_url.to_string());
                self.open(self.web_address(&dest_url).or_else(mailbox).map(link_to), &dest_url);
            }
            Event::Start(Tag::Image { link_type, dest_url, title, id }) => {
                let image = |address: String| Tag::Image { link_type, dest_url: address.into(), title, id };
                self.open(self.web_address(&dest_url).map(image), &dest_url);
            }
            Event::Start(block @ Tag::CodeBlock(_)) => self.open(Some(block), ""),
            Event::End(TagEnd::Link | TagEnd::Image | TagEnd::CodeBlock) => {
                self.events.extend(self.endings.pop());
            }
            Event::Text(text) if self.endings.is_empty() => self.text(&text),
            Event::Text(text) => self.events.push(Event::Text(self.filled(&text))),
            Event::Code(text) => self.events.push(Event::Code(self.filled(&text))),
            other => self.events.push(other),
        }
    }
}

/// `values` are filled in after the Markdown is read, so they stay text.
pub fn to_html(source: &str, values: Option<&Placeholders>) -> String {
    let mut writer = Writer { values, events: Vec::new(), endings: Vec::new() };
    let events = Parser::new_ext(source, Options::ENABLE_STRIKETHROUGH).map(without_html);
    TextMergeStream::new(events).for_each(|event| writer.take(event));
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, writer.events.into_iter());
    html
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_markdown_makes_markup() {
        for (source, html) in [
            ("# Join\n**now**\nplease", "<h2>Join</h2>\n<p><strong>now</strong><br />\nplease</p>"),
            ("<script>x()</script>", "<p>&lt;script&gt;x()&lt;/script&gt;</p>"),
            ("a <img src=x onerror=y> b", "<p>a &lt;img src=x onerror=y&gt; b</p>"),
            ("[go](javascript:x) <JavaScript:y>", "<p>go (javascript:x) JavaScript:y (JavaScript:y)</p>"),
            ("![logo](data:image/png,x)", "<p>logo (data:image/png,x)</p>"),
            (
                "![a\"b](https://s.example/a.png)",
                "<p><img src=\"https://s.example/a.png\" alt=\"a&quot;b\" /></p>",
            ),
            ("(https://s.example/a).", "<p>(<a href=\"https://s.example/a\">https://s.example/a</a>).</p>"),
            ("[Shop](s.example/a)", "<p><a href=\"https://s.example/a\">Shop</a></p>"),
            ("www.s.example", "<p><a href=\"https://www.s.example\">www.s.example</a></p>"),
            ("httpd.conf", "<p>httpd.conf</p>"),
            ("<a@s.example>", "<p><a href=\"mailto:a@s.example\">a@s.example</a></p>"),
        ] {
            assert_eq!(to_html(source, None).trim_end(), html);
        }
    }

    #[test]
    fn a_name_that_looks_like_a_site_is_no_address() {
        let (name, blank) = ("e.example".into(), String::new);
        let values = Placeholders { name, link: blank(), code: blank(), coupon: blank() };
        assert_eq!(to_html("[Hi]({name})", Some(&values)).trim_end(), "<p>Hi (e.example)</p>");
    }

    #[test]
    fn values_stay_text_and_the_link_is_a_link() {
        let name = "*A* <b> [x](https://e.example)".into();
        let values = Placeholders {
            name,
            link: "https://t.example/r/a".into(),
            code: "A_B_C".into(),
            coupon: String::new(),
        };
        assert_eq!(
            to_html("{name}: {link}’s. [Shop]({link}) `{code}`", Some(&values)).trim_end(),
            "<p>*A* &lt;b&gt; [x](https://e.example): <a href=\"https://t.example/r/a\">https://t.example/r/a</a>’s. \
             <a href=\"https://t.example/r/a\">Shop</a> <code>A_B_C</code></p>"
        );
    }
}
