//! Route patterns in API Gateway's syntax: `{name}` is one segment, and `{name+}` all the rest.

/// A path's variables, percent-decoded.
#[derive(Clone, Debug, Default)]
pub struct Variables(Vec<(String, String)>);

impl Variables {
    /// Empty if the pattern has no such variable.
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(own, _)| own == name).map_or("", |(_, value)| value)
    }

    /// `None` unless it is all digits and fits an id.
    pub fn id<T: From<u64>>(&self, name: &str) -> Option<T> {
        let text = self.get(name).trim();
        text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse::<u64>().ok())?.map(T::from)
    }
}

pub fn variable_name(segment: &str) -> Option<&str> {
    segment.strip_prefix('{')?.strip_suffix('}')
}

pub fn matches(pattern: &str, path: &str) -> Option<Variables> {
    let (mut variables, mut rest) = (Variables::default(), Some(path));
    for wanted in pattern.split('/') {
        let left = rest?;
        let name = variable_name(wanted);
        let greedy = name.and_then(|name| name.strip_suffix('+'));
        let segment;
        (segment, rest) = left
            .split_once('/')
            .filter(|_| greedy.is_none())
            .map_or((left, None), |(first, rest)| (first, Some(rest)));
        match greedy.or(name) {
            None if segment == wanted => {}
            Some(name) if !segment.is_empty() => {
                variables.0.push((
                    name.into(),
                    percent_encoding::percent_decode_str(segment).decode_utf8_lossy().into_owned(),
                ));
            }
            _ => return None,
        }
    }
    rest.is_none().then_some(variables)
}

/// The route that fits the path best: one without a greedy variable first, then the one whose fixed
/// segments come earliest.
pub fn best<'a, T>(routes: impl IntoIterator<Item = (&'a str, T)>, path: &str) -> Option<(T, Variables)> {
    let looseness = |pattern: &str| {
        (
            pattern.ends_with("+}"),
            pattern.split('/').map(|part| variable_name(part).is_some()).collect::<Vec<_>>(),
        )
    };
    let fitting =
        routes.into_iter().filter_map(|(pattern, route)| Some((matches(pattern, path)?, pattern, route)));
    fitting.min_by_key(|(_, pattern, _)| looseness(pattern)).map(|(variables, _, route)| (route, variables))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_specific_pattern_wins() {
        let patterns = ["/a/{id}/{proxy+}", "/a/{id}", "/a/{id}/links", "/a/stats"];
        let found = |path| best(patterns.map(|pattern| (pattern, pattern)), path).map(|(pattern, _)| pattern);
        assert_eq!(found("/a/stats"), Some("/a/stats"));
        assert_eq!(found("/a/7/links"), Some("/a/{id}/links"));
        assert_eq!(found("/a/7/links/1"), Some("/a/{id}/{proxy+}"));
        assert_eq!(found("/a/"), None);
        assert_eq!(matches("/p/{id}", "/p/a%2Fb").unwrap().get("id"), "a/b");
    }
}
