//! A preset's fields as plain values, for a program that has no RON.

use super::Preset;
use super::path::{Addressed, segments, set_here, visit};
use super::schema::{Choice, Node, Shape, short};
use crate::base::error::{Error, Result, suggest};

/// The value of a preset's field. The field decides how it is read.
#[derive(Clone, Debug, PartialEq)]
pub enum FieldValue {
    /// An optional field that is left out.
    None,
    /// True or false.
    Flag(bool),
    /// A count or a seed. It also serves for any other number.
    Whole(u64),
    /// A number.
    Number(f64),
    /// The text of a text field. For any other field it is RON, such as `GmPhd`.
    Text(String),
    /// A list or a pair.
    List(Vec<FieldValue>),
    /// Fields by their paths. When they are set, the other fields keep their values.
    ///
    /// A single name with a capital, such as `GmCphd`, is a choice. Its value has the settings that are not defaults.
    Fields(Vec<(String, FieldValue)>),
}

impl FieldValue {
    /// The value as RON. A list and a group of fields give `None`.
    fn scalar(&self) -> Option<String> {
        match self {
            Self::None => Some("None".to_owned()),
            Self::Flag(flag) => Some(flag.to_string()),
            Self::Whole(number) => Some(number.to_string()),
            Self::Number(number) => Some(short(*number)),
            Self::Text(text) => Some(text.trim().to_owned()),
            Self::List(_) | Self::Fields(_) => None,
        }
    }

    fn of(node: &mut dyn Node) -> Self {
        match node.shape() {
            Shape::Number(number) => Self::Number(*number),
            Shape::Whole(number) => Self::Whole(*number as u64),
            Shape::Seed(seed) => Self::Whole(*seed),
            Shape::Flag(flag) => Self::Flag(*flag),
            Shape::Text(text) => Self::Text(text.clone()),
            Shape::Pair((first, second)) => Self::List(vec![Self::Number(*first), Self::Number(*second)]),
            Shape::Optional(optional) => optional.value().map_or(Self::None, Self::of),
            Shape::List(list) => Self::List(list.items().into_iter().map(Self::of).collect()),
            Shape::Group(fields) => {
                let in_use = fields.into_iter().filter(|field| field.applies || !field.is_default());
                Self::Fields(in_use.map(|field| (field.spec.name.to_owned(), Self::of(field.value))).collect())
            }
            Shape::Choice(choice) => {
                let name = choice.variants()[choice.index()].name.to_owned();
                match choice.payload() {
                    Some(payload) => Self::Fields(vec![(name, Self::of(payload))]),
                    None => Self::Text(name),
                }
            }
        }
    }
}

fn set_at(node: &mut dyn Node, path: &str, value: &FieldValue) -> Result<()> {
    let mut set = |addressed: Addressed<'_>| match addressed {
        Addressed::Node(node) => assign(node, value),
        Addressed::BirthRate(birth) => birth.set_rate(&value.scalar().unwrap_or_default()),
    };
    visit(node, &segments(path), &mut set).map_err(|error| if path.is_empty() { error } else { error.at(path) })
}

fn assign(node: &mut dyn Node, value: &FieldValue) -> Result<()> {
    let names = node.names().members;
    match (node.shape(), value) {
        (Shape::Optional(optional), FieldValue::None) => optional.clear(),
        (Shape::Optional(optional), _) => assign(optional.fill(), value)?,
        (Shape::Text(text), FieldValue::Text(given)) => text.clone_from(given),
        (Shape::Text(_), _) => return Err(Error::input("expected text")),
        (Shape::Whole(_) | Shape::Seed(_), FieldValue::Number(number)) if number.fract() != 0.0 => {
            return Err(Error::input(format!("expected a whole number, not {}", short(*number))));
        }
        (Shape::Pair((first, second)), FieldValue::List(items)) => {
            let [one, other] = &items[..] else {
                return Err(Error::input(format!("expected two numbers, not {}", items.len())));
            };
            assign(first, one)?;
            assign(second, other)?;
        }
        (Shape::List(list), FieldValue::List(items)) => {
            (0..list.items().len()).rev().for_each(|index| list.remove(index));
            for (index, item) in items.iter().enumerate() {
                assign(list.add(), item).map_err(|error| error.at(format!("item {index}")))?;
            }
        }
        (Shape::Choice(choice), FieldValue::Fields(fields)) if is_choice(fields) => {
            let (name, settings) = &fields[0];
            choose(choice, names, name, settings)?;
        }
        (Shape::Group(_) | Shape::Choice(_), FieldValue::Fields(fields)) => {
            fields.iter().try_for_each(|(path, value)| set_at(node, path, value))?;
        }
        (shape, _) => match value.scalar() {
            Some(ron) => set_here(node, &ron)?,
            None => return Err(Error::input(format!("expected {}", expectation(&shape)))),
        },
    }
    Ok(())
}

fn is_choice(fields: &[(String, FieldValue)]) -> bool {
    matches!(fields, [(name, _)] if name.starts_with(char::is_uppercase))
}

fn choose(choice: &mut dyn Choice, names: &[&str], name: &str, settings: &FieldValue) -> Result<()> {
    let unknown = || Error::input(format!("unknown value `{name}`. {}", suggest(name, names.iter().copied())));
    choice.select(names.iter().position(|known| *known == name).ok_or_else(unknown)?);
    let Some(payload) = choice.payload() else {
        let is_empty = *settings == FieldValue::Fields(Vec::new());
        return if is_empty { Ok(()) } else { Err(Error::input(format!("{name} has no settings"))) };
    };
    if let Shape::Group(fields) = payload.shape() {
        fields.into_iter().for_each(|mut field| field.reset());
    }
    assign(payload, settings).map_err(|error| error.at(name))
}

fn expectation(shape: &Shape<'_>) -> &'static str {
    match shape {
        Shape::Number(_) | Shape::Whole(_) | Shape::Seed(_) => "one number",
        Shape::Flag(_) => "true or false",
        Shape::Text(_) => "text",
        Shape::Pair(_) => "two numbers",
        Shape::List(_) => "a list",
        Shape::Group(_) | Shape::Optional(_) => "fields by their names",
        Shape::Choice(_) => "the name of a choice, alone or with its settings",
    }
}

impl Preset {
    /// The result is not validated. An empty path names the whole preset.
    pub(crate) fn set_value(&mut self, path: &str, value: &FieldValue) -> Result<()> {
        set_at(self, path, value)
    }

    /// A path with `*` gives a list. A field in a section that is left out has no value.
    pub(crate) fn value(&self, path: &str) -> Result<FieldValue> {
        let segments = segments(path);
        let mut copy = self.clone();
        let mut found = Vec::new();
        let mut read = |addressed: Addressed<'_>| {
            found.push(match addressed {
                Addressed::Node(node) => FieldValue::of(node),
                Addressed::BirthRate(birth) => birth.rate().map_or(FieldValue::None, FieldValue::Number),
            });
            Ok(())
        };
        visit(&mut copy, &segments, &mut read).map_err(|error| error.at(path))?;
        // The visit has filled in any section that was left out.
        Ok(match found.pop() {
            Some(last) if copy == *self && segments.contains(&"*") => FieldValue::List([found, vec![last]].concat()),
            Some(only) if copy == *self => only,
            _ => FieldValue::None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::random_preset;

    #[test]
    fn a_preset_is_rebuilt_from_its_value() {
        for preset in (0..50).map(|seed| random_preset(seed, true)) {
            let mut rebuilt = Preset::default();
            rebuilt.set_value("", &preset.value("").unwrap()).unwrap();
            assert_eq!(rebuilt, preset);
        }
    }
}
