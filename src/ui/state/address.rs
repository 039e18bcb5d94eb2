//! The address of the page: where it is, and its settings. Those stand in the query or after `#`.

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::base::packed::{MOMENT, PROGRESS};

/// All but the signs of paths and numbers, which stay readable.
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'/').remove(b',');

/// The keys of the settings that say what is on view.
pub const VIEW_KEYS: [&str; 5] = ["preset", "lesson", "scan", "step", "phase"];

/// The page's address with its settings. Parsing drops any packed value, and [`Self::with_packed`] adds one.
#[derive(Clone)]
pub struct Address {
    page: String,
    /// As they were written, since a site may have signed them.
    query: Vec<String>,
    /// The pairs after `#`. Unlike the query, they survive a redirect to a signed address.
    fragment: Vec<String>,
}

fn key_of(pair: &str) -> &str {
    pair.split('=').next().unwrap_or_default()
}

impl Address {
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        let (text, fragment) = text.split_once('#').unwrap_or((text, ""));
        let (page, query) = text.split_once('?').unwrap_or((text, ""));
        let is_setting = |pair: &&str| pair.contains('=') && ![MOMENT, PROGRESS].contains(&key_of(pair));
        Self {
            page: page.to_owned(),
            query: query.split('&').filter(|pair| !pair.is_empty()).map(Into::into).collect(),
            fragment: fragment.split('&').filter(is_setting).map(Into::into).collect(),
        }
    }

    /// Each key with its decoded value. A key after `#` outranks the same key in the query.
    pub fn settings(&self) -> impl Iterator<Item = (&str, String)> {
        let is_outranked = |pair: &String| self.fragment.iter().any(|other| key_of(other) == key_of(pair));
        let pairs = self.query.iter().filter(move |pair| !is_outranked(pair)).chain(&self.fragment);
        let pairs = pairs.filter_map(|pair| pair.split_once('='));
        pairs.map(|(key, value)| (key, percent_decode_str(value).decode_utf8_lossy().into_owned()))
    }

    /// The setting goes after `#`, where it works on every site.
    pub fn with(mut self, key: &str, value: impl ToString) -> Self {
        self = self.without(key);
        self.fragment.push(format!("{key}={}", utf8_percent_encode(&value.to_string(), ENCODED)));
        self
    }

    /// A packed value comes first after `#`, which is where releases up to 0.3.0 look for it.
    pub fn with_packed(mut self, key: &str, packed: &str) -> Self {
        self.fragment.insert(0, format!("{key}={packed}"));
        self
    }

    pub fn without(mut self, key: &str) -> Self {
        self.query.retain(|pair| key_of(pair) != key);
        self.fragment.retain(|pair| key_of(pair) != key);
        self
    }
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.page)?;
        for (mark, pairs) in [('?', &self.query), ('#', &self.fragment)] {
            if !pairs.is_empty() {
                write!(out, "{mark}{}", pairs.join("&"))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::packed::after_key;

    #[test]
    fn a_value_survives_and_the_sites_own_keys_stay_as_they_were() {
        let address =
            Address::parse(" https://a.org/p/?sig=a%2Fb&bare&lesson=old#top").with("lesson", "week 3/é&#.ron");
        assert_eq!(address.to_string(), "https://a.org/p/?sig=a%2Fb&bare#lesson=week%203/%C3%A9%26%23.ron");
        let read = Address::parse(&address.to_string());
        assert_eq!(Vec::from_iter(read.settings()), [("sig", "a/b".into()), ("lesson", "week 3/é&#.ron".into())]);
    }

    #[test]
    fn a_packed_value_is_found_among_settings_and_is_replaced() {
        let text = "https://a.org/?step=1&moment=no#step=2&moment=OLD&theme=dark";
        assert_eq!((after_key(text, MOMENT), after_key(text, PROGRESS)), (Some("OLD&theme=dark"), None));
        let address = Address::parse(text).without("moment");
        assert_eq!(Vec::from_iter(address.settings()), [("step", "2".into()), ("theme", "dark".into())]);
        assert_eq!(
            address.with_packed(MOMENT, "NEW").to_string(),
            "https://a.org/?step=1#moment=NEW&step=2&theme=dark"
        );
    }
}
