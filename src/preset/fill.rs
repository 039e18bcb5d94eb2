//! Reads any node of the schema by its shape. A derived reader for each of the many types would be a fifth of the
//! program's code, to compile and for a page to download.

use std::fmt;

use ron::error::SpannedError;
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, Error, IgnoredAny, MapAccess, SeqAccess, VariantAccess,
    Visitor,
};

use super::schema::{Field, Names, Node, Shape};

/// Replaces the node's value. Fields that are left out get their defaults.
pub struct Fill<'a>(pub &'a mut dyn Node);

impl<'de> DeserializeSeed<'de> for Fill<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        let Names { own, members } = self.0.names();
        match self.0.shape() {
            Shape::Number(value) => *value = Deserialize::deserialize(input)?,
            Shape::Whole(value) => *value = Deserialize::deserialize(input)?,
            Shape::Seed(value) => *value = Deserialize::deserialize(input)?,
            Shape::Flag(value) => *value = Deserialize::deserialize(input)?,
            Shape::Text(value) => *value = Deserialize::deserialize(input)?,
            Shape::Pair(value) => *value = Deserialize::deserialize(input)?,
            Shape::Group(_) => input.deserialize_struct(own, members, self)?,
            Shape::Choice(_) => input.deserialize_enum(own, members, self)?,
            Shape::List(_) => input.deserialize_seq(self)?,
            Shape::Optional(_) => input.deserialize_option(self)?,
        }
        Ok(())
    }
}

/// Replaces the node's value by that of the RON text. After an error the node is as it was.
pub fn parse_into(node: &mut dyn Node, ron: &str) -> Result<(), SpannedError> {
    let mut parsed = node.boxed();
    super::syntax::deserialise(ron, Fill(&mut *parsed))?;
    node.assign(&*parsed);
    Ok(())
}

/// What stands in the brackets after a variant's name. ron asks for it only if there are brackets.
struct Payload<'a> {
    node: Option<&'a mut dyn Node>,
    has_brackets: &'a mut bool,
}

impl<'de> DeserializeSeed<'de> for Payload<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        *self.has_brackets = true;
        match self.node {
            Some(node) => Fill(node).deserialize(input),
            None => input.deserialize_struct("", &[], NoFields),
        }
    }
}

/// The inside of `Pmb()`.
struct NoFields;

impl<'de> Visitor<'de> for NoFields {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("empty brackets")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        match map.next_key::<IgnoredAny>() {
            Ok(None) => Ok(()),
            _ => Err(Error::custom("this value has no fields. Remove the round brackets and what is in them")),
        }
    }
}

/// The place of a field or a variant, by its name.
#[derive(Clone, Copy)]
enum Member {
    Field(&'static [&'static str]),
    Variant(&'static [&'static str]),
}

impl<'de> DeserializeSeed<'de> for Member {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<usize, D::Error> {
        input.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Member {
    type Value = usize;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a name")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<usize, E> {
        let (Self::Field(names) | Self::Variant(names)) = self;
        names.iter().position(|known| *known == name).ok_or_else(|| match self {
            Self::Field(_) => E::unknown_field(name, names),
            Self::Variant(_) => E::unknown_variant(name, names),
        })
    }
}

/// One more item of a list, which is added only if the text has one.
struct Next<'a>(&'a mut dyn super::schema::List);

impl<'de> DeserializeSeed<'de> for Next<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        Fill(self.0.add()).deserialize(input)
    }
}

impl<'de> Visitor<'de> for Fill<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0.names().own)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let names = self.0.names().members;
        let Shape::Group(fields) = self.0.shape() else { return Err(Error::custom("fields are not expected here")) };
        let mut unread: Vec<_> = fields.into_iter().map(Some).collect();
        while let Some(index) = map.next_key_seed(Member::Field(names))? {
            let field = unread[index].take().ok_or_else(|| Error::duplicate_field(names[index]))?;
            map.next_value_seed(Fill(field.value))?;
        }
        unread.iter_mut().flatten().for_each(|field| field.reset());
        Ok(())
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<(), A::Error> {
        let (index, variant) = data.variant_seed(Member::Variant(self.0.names().members))?;
        let Shape::Choice(choice) = self.0.shape() else { return Err(Error::custom("a name is not expected here")) };
        choice.select(index);
        // People write both `GmCphd` for `GmCphd()`, and `Pmb()` for `Pmb`.
        let mut has_brackets = false;
        let read = variant.newtype_variant_seed(Payload { node: choice.payload(), has_brackets: &mut has_brackets });
        if has_brackets {
            return read;
        }
        let name = choice.variants()[index].name;
        let example = match choice.payload().map(Node::shape) {
            None => return Ok(()),
            Some(Shape::Group(mut fields)) => {
                fields.iter_mut().for_each(Field::reset);
                return Ok(());
            }
            Some(Shape::List(_)) => "[()]",
            Some(Shape::Text(_)) => "\"A\"",
            Some(_) => "1",
        };
        Err(Error::custom(format!("`{name}` needs a value in round brackets, as in {name}({example})")))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Shape::List(list) = self.0.shape() else { return Err(Error::custom("a list is not expected here")) };
        (0..list.items().len()).rev().for_each(|index| list.remove(index));
        while items.next_element_seed(Next(list))?.is_some() {}
        Ok(())
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        if let Shape::Optional(optional) = self.0.shape() {
            optional.clear();
        }
        Ok(())
    }

    fn visit_some<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        let Shape::Optional(optional) = self.0.shape() else { return Err(Error::custom("Some is not expected here")) };
        Fill(optional.fill()).deserialize(input)
    }
}
