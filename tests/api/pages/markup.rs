//! Reads the pages' HTML. It relies on what the server guarantees: attributes are in double quotes,
//! and `<`, `>` and `"` are escaped everywhere else.

pub struct Tag<'a> {
    /// A closing tag's starts with `/`.
    pub name: &'a str,
    inside: &'a str,
    /// Up to the next tag.
    text: &'a str,
}

fn unescape(text: &str) -> String {
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}

pub fn tags(html: &str) -> Vec<Tag<'_>> {
    let pieces = html.split('<').filter_map(|piece| piece.split_once('>'));
    pieces.map(|(inside, text)| Tag { name: inside.split(' ').next().unwrap(), inside, text }).collect()
}

impl Tag<'_> {
    /// Empty if it is absent.
    pub fn get(&self, attribute: &str) -> String {
        let rest = self.inside.split_once(&format!(" {attribute}=\""));
        rest.map(|(_, rest)| unescape(rest.split('"').next().unwrap())).unwrap_or_default()
    }

    pub fn attributes(&self) -> Vec<&str> {
        let words = self.inside.split('"').step_by(2).flat_map(str::split_whitespace);
        words.skip(1).map(|word| word.trim_end_matches('=')).collect()
    }

    pub fn has(&self, attribute: &str) -> bool {
        self.attributes().contains(&attribute)
    }

    pub fn text(&self) -> String {
        unescape(self.text)
    }
}

#[derive(Clone, Default)]
pub struct Form {
    pub action: String,
    pub is_upload: bool,
    /// What a browser would send.
    pub fields: Vec<(String, String)>,
    /// Also the names of buttons, and of boxes that are not ticked.
    names: Vec<String>,
}

/// The forms that post.
pub fn forms(html: &str) -> Vec<Form> {
    let parts = html.split("</form>").filter_map(|part| Some(tags(&part[part.find("<form")?..])));
    parts.filter(|tags| tags[0].get("method") == "post").map(|tags| Form::read(&tags)).collect()
}

fn chosen(after_select: &[Tag]) -> String {
    let inside = after_select.iter().take_while(|tag| tag.name != "/select");
    let options: Vec<&Tag> = inside.filter(|tag| tag.name == "option").collect();
    let option = options.iter().find(|option| option.has("selected")).or(options.first());
    option.map(|option| option.get("value")).unwrap_or_default()
}

impl Form {
    fn read(tags: &[Tag]) -> Self {
        let mut form =
            Self { action: tags[0].get("action"), is_upload: tags[0].has("enctype"), ..Self::default() };
        for (index, tag) in tags.iter().enumerate().filter(|(_, tag)| tag.has("name")) {
            let value = match tag.name {
                "input" if tag.get("type") == "checkbox" => tag.has("checked").then(|| tag.get("value")),
                "input" => Some(tag.get("value")),
                "select" => Some(chosen(&tags[index..])),
                "textarea" => {
                    let text = tag.text();
                    Some(text.strip_prefix('\n').unwrap_or(&text).replace('\n', "\r\n"))
                }
                _ => None,
            };
            form.fields.extend(value.map(|value| (tag.get("name"), value)));
            form.names.push(tag.get("name"));
        }
        form
    }

    /// The last of that name, as the server reads it. Empty if there is none.
    pub fn value(&self, name: &str) -> &str {
        self.fields.iter().rfind(|field| field.0 == name).map_or("", |field| field.1.as_str())
    }

    /// Sets fields that the form has. A name may come twice, to tick two boxes of a list.
    #[track_caller]
    pub fn fill(self, changes: &[(&str, &str)]) -> Self {
        for (name, _) in changes {
            assert!(self.names.iter().any(|own| own == name), "no {name} among {:?}", self.names);
        }
        self.forge(changes)
    }

    /// Sets fields whether the form has them or not.
    pub fn forge(mut self, changes: &[(&str, &str)]) -> Self {
        self.fields.retain(|field| changes.iter().all(|change| change.0 != field.0));
        self.fields.extend(changes.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())));
        self
    }

    /// The content type and the body. The value of the field `file` is an upload's content.
    pub fn encoded(&self) -> (&'static str, String) {
        if !self.is_upload {
            let mut body = url::form_urlencoded::Serializer::new(String::new());
            return ("application/x-www-form-urlencoded", body.extend_pairs(&self.fields).finish());
        }
        let mut body = String::new();
        for (name, value) in &self.fields {
            let file = if name == "file" { "; filename=\"list.csv\"" } else { "" };
            let head = format!("Content-Disposition: form-data; name=\"{name}\"{file}");
            body += &format!("--cut\r\n{head}\r\n\r\n{value}\r\n");
        }
        ("multipart/form-data; boundary=cut", body + "--cut--\r\n")
    }
}
