//! Each parameter's default, range and help is declared once, with [`group!`] or [`choice!`]. Validation, `--set`, the
//! editor, the RON writer and the reference page all walk the tree of [`Node`]s that results.

use std::any::Any;

use crate::base::limits::MAGNITUDE;
use crate::engine::config::method::{AuxiliaryProposal, KalmanUpdate, Normaliser, Proposal, Resampling};
use crate::engine::metric::Quantity;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub min: f64,
    pub max: f64,
    /// For a pair: the first must be below the second.
    pub rising: bool,
}

pub const PROBABILITY: Range = Range::new(0.0, 1.0);

impl Range {
    pub const ANY: Self = Self::new(-MAGNITUDE, MAGNITUDE);
    pub const INTERVAL: Self = Self::ANY.interval();
    pub const DEVIATION: Self = Self::positive(1e-9, MAGNITUDE);
    pub const NOT_NEGATIVE: Self = Self::new(0.0, MAGNITUDE);

    pub const fn new(min: f64, max: f64) -> Self {
        Self { min, max, rising: false }
    }

    /// `min` stands for "above zero", and keeps squares and quotients finite.
    pub const fn positive(min: f64, max: f64) -> Self {
        assert!(min > 0.0);
        Self::new(min, max)
    }

    pub const fn whole(min: usize, max: usize) -> Self {
        Self::new(min as f64, max as f64)
    }

    pub const fn interval(self) -> Self {
        Self { rising: true, ..self }
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.min..=self.max).contains(&value)
    }
}

impl std::fmt::Display for Range {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} to {}", short(self.min), short(self.max))
    }
}

/// The shortest text that reads back as the same number.
pub fn short(value: f64) -> String {
    if value != 0.0 && !(1e-4..1e9).contains(&value.abs()) { format!("{value:e}") } else { value.to_string() }
}

#[derive(Debug)]
pub struct Spec {
    pub name: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    pub range: Range,
    pub help: &'static str,
}

pub struct Field<'a> {
    pub spec: &'static Spec,
    pub value: &'a mut dyn Node,
    pub default: fn() -> Box<dyn Node>,
    /// False where the other fields make this one idle, such as `mixture` in a particle filter.
    pub applies: bool,
}

impl Field<'_> {
    pub fn is_default(&self) -> bool {
        self.value.equals(&*(self.default)())
    }

    pub fn reset(&mut self) {
        self.value.assign(&*(self.default)());
    }
}

pub enum Shape<'a> {
    Number(&'a mut f64),
    Whole(&'a mut usize),
    Seed(&'a mut u64),
    Flag(&'a mut bool),
    Text(&'a mut String),
    Pair(&'a mut (f64, f64)),
    Group(Vec<Field<'a>>),
    Choice(&'a mut dyn Choice),
    List(&'a mut dyn List),
    Optional(&'a mut dyn Optional),
}

pub trait Node: Value {
    fn shape(&mut self) -> Shape<'_>;

    fn names(&self) -> Names {
        Names { own: "a value", members: &[] }
    }
}

/// As RON has them: that of a group or a choice, and those of its fields or variants.
pub struct Names {
    pub own: &'static str,
    pub members: &'static [&'static str],
}

/// What any node can do without regard to its shape.
pub trait Value: Any {
    fn equals(&self, other: &dyn Node) -> bool;
    /// Does nothing, and says so, if the other is of another type.
    fn assign(&mut self, other: &dyn Node) -> bool;
    fn boxed(&self) -> Box<dyn Node>;
}

impl<T: Node + Clone + PartialEq> Value for T {
    fn equals(&self, other: &dyn Node) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn assign(&mut self, other: &dyn Node) -> bool {
        (other as &dyn Any).downcast_ref().map(|other| self.clone_from(other)).is_some()
    }

    fn boxed(&self) -> Box<dyn Node> {
        Box::new(self.clone())
    }
}

#[derive(Clone, Copy)]
pub struct Variant {
    pub name: &'static str,
    pub label: &'static str,
    pub help: &'static str,
}

pub trait Choice {
    fn variants(&self) -> Vec<Variant>;
    fn index(&self) -> usize;
    /// Switches to a variant, and keeps the fields that both have.
    fn select(&mut self, index: usize);
    fn payload(&mut self) -> Option<&mut dyn Node>;
}

pub trait List {
    fn items(&mut self) -> Vec<&mut dyn Node>;
    fn add(&mut self) -> &mut dyn Node;
    fn remove(&mut self, index: usize);
}

pub trait Optional {
    fn value(&mut self) -> Option<&mut dyn Node>;
    /// Gives it a default value if it has none.
    fn fill(&mut self) -> &mut dyn Node;
    fn clear(&mut self);
}

macro_rules! leaves {
    ($($type:ty => $shape:ident),*) => {$(
        impl Node for $type {
            fn shape(&mut self) -> Shape<'_> {
                Shape::$shape(self)
            }
        }
    )*};
}
leaves!(f64 => Number, usize => Whole, u64 => Seed, bool => Flag, String => Text, (f64, f64) => Pair);

impl Node for Quantity {
    fn shape(&mut self) -> Shape<'_> {
        Shape::Choice(self)
    }

    fn names(&self) -> Names {
        Names { own: "Quantity", members: Self::VARIANTS }
    }
}

impl<T: Node + Default + Clone + PartialEq> Node for Vec<T> {
    fn shape(&mut self) -> Shape<'_> {
        Shape::List(self)
    }
}

impl<T: Node + Default> List for Vec<T> {
    fn items(&mut self) -> Vec<&mut dyn Node> {
        self.iter_mut().map(|item| item as &mut dyn Node).collect()
    }

    fn add(&mut self) -> &mut dyn Node {
        self.push_mut(T::default())
    }

    fn remove(&mut self, index: usize) {
        Vec::remove(self, index);
    }
}

impl<T: Node + Default + Clone + PartialEq> Node for Option<T> {
    fn shape(&mut self) -> Shape<'_> {
        Shape::Optional(self)
    }
}

impl<T: Node + Default> Optional for Option<T> {
    fn value(&mut self) -> Option<&mut dyn Node> {
        self.as_mut().map(|value| value as &mut dyn Node)
    }

    fn fill(&mut self) -> &mut dyn Node {
        self.get_or_insert_default()
    }

    fn clear(&mut self) {
        *self = None;
    }
}

/// Copies the fields that have the same name and type in both.
pub fn carry_over(from: Option<&mut dyn Node>, to: Option<&mut dyn Node>) {
    if let (Some(Shape::Group(old)), Some(Shape::Group(new))) = (from.map(Node::shape), to.map(Node::shape)) {
        for field in new {
            if let Some(same) = old.iter().find(|other| other.spec.name == field.spec.name) {
                field.value.assign(same.value);
            }
        }
    }
}

macro_rules! read_by_shape {
    ($name:ident) => {
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                let mut value = Self::default();
                serde::de::DeserializeSeed::deserialize($crate::preset::Fill(&mut value), input).map(|()| value)
            }
        }
    };
}

/// Declares structs. Each field is `name: type = default, label, unit, range, help`, and optionally when it applies.
macro_rules! group {
    ($(
        $(#[$doc:meta])*
        $name:ident { $($field:ident: $type:ty = $default:expr, $label:literal, $unit:literal, $range:expr, $help:literal $(, if $when:expr)?;)* }
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $(#[doc = $help] pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $crate::preset::schema::Node for $name {
            fn shape(&mut self) -> $crate::preset::schema::Shape<'_> {
                use $crate::preset::schema::{Field, Shape, Spec};
                $(let $field = true $(&& { let when: fn(&Self) -> bool = $when; when(self) })?;)*
                Shape::Group(vec![$(Field {
                    spec: &const { Spec { name: stringify!($field), label: $label, unit: $unit, range: $range, help: $help } },
                    value: &mut self.$field,
                    default: || Box::new(Self::default().$field),
                    applies: $field,
                },)*])
            }

            fn names(&self) -> $crate::preset::schema::Names {
                $crate::preset::schema::Names { own: stringify!($name), members: &[$(stringify!($field)),*] }
            }
        }

        $crate::preset::schema::read_by_shape!($name);
    )*};
}

/// Declares enums, whose first variant is the default. Each variant is `Name(payload), label, help`.
/// The last may add when it is among the choices.
macro_rules! choice {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident $(($payload:ty))?, $label:literal, $help:literal $(, if $when:expr)?;)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq)]
        pub enum $name {
            $(#[doc = $help] $variant $(($payload))?,)*
        }

        impl Default for $name {
            fn default() -> Self {
                let [first, ..] = [$(Self::$variant $((<$payload>::default()))?),*];
                first
            }
        }

        $crate::preset::schema::describe! { $name { $($variant $(($payload))?, $label, $help $(, if $when)?;)* } }
        $crate::preset::schema::read_by_shape!($name);
    )*};
}

/// Labels an enum that is declared elsewhere.
macro_rules! describe {
    (@bind $payload:ty, $value:ident) => { $value };
    (@some $value:ident) => { None };
    (@some $value:ident $payload:ty) => { Some($value) };
    ($($name:ident { $($variant:ident $(($payload:ty))?, $label:literal, $help:literal $(, if $when:expr)?;)* })*) => {$(
        impl $crate::preset::schema::Node for $name {
            fn shape(&mut self) -> $crate::preset::schema::Shape<'_> {
                $crate::preset::schema::Shape::Choice(self)
            }

            fn names(&self) -> $crate::preset::schema::Names {
                $crate::preset::schema::Names { own: stringify!($name), members: &[$(stringify!($variant)),*] }
            }
        }

        impl $crate::preset::schema::Choice for $name {
            fn variants(&self) -> Vec<$crate::preset::schema::Variant> {
                let listed = [$({
                    let is_listed = true $(&& { let when: fn(&Self) -> bool = $when; when(self) })?;
                    is_listed.then_some($crate::preset::schema::Variant { name: stringify!($variant), label: $label, help: $help })
                }),*];
                listed.into_iter().flatten().collect()
            }

            fn index(&self) -> usize {
                [$(matches!(self, Self::$variant { .. })),*].iter().take_while(|is| !**is).count()
            }

            fn select(&mut self, index: usize) {
                let mut new = [$(Self::$variant $((<$payload>::default()))?),*][index].clone();
                if index != self.index() {
                    $crate::preset::schema::carry_over(self.payload(), new.payload());
                    *self = new;
                }
            }

            fn payload(&mut self) -> Option<&mut dyn $crate::preset::schema::Node> {
                match self {
                    $(Self::$variant $(($crate::preset::schema::describe!(@bind $payload, value)))? => $crate::preset::schema::describe!(@some value $($payload)?),)*
                }
            }
        }
    )*};
}
pub(super) use choice;
pub(super) use describe;
pub(super) use group;
pub(super) use read_by_shape;

describe! {
    KalmanUpdate {
        Extended, "Extended", "Linearises the sensor at the mean; the plain Kalman update for a position sensor";
        Unscented, "Unscented", "Passes sigma points through the sensor";
    }
    Resampling {
        Systematic, "Systematic", "Evenly spaced draws, with one random offset";
        Stratified, "Stratified", "One draw in each equal slice of the weight";
        Residual, "Residual", "The integer part of each expected number of copies first, and the rest at random";
        Multinomial, "Multinomial", "Independent draws; the noisiest";
    }
    Proposal {
        Prior, "Prior", "Particles move by the motion model alone (the bootstrap filter)";
        Detections, "Towards detections", "The proposal favours nearby detections, and the weights are corrected for that";
    }
    AuxiliaryProposal {
        Prior, "Prior", "The chosen parent moves by the motion model, as in the paper";
        FullyAdapted, "Fully adapted", "The chosen parent moves to its Kalman posterior given the chosen detection";
    }
    Normaliser {
        Paper, "The paper's", "Granström's eq. 21, which leaves out the entropy of the association";
        Exact, "Exact", "The full sum over associations";
    }
}

impl Choice for Quantity {
    fn variants(&self) -> Vec<Variant> {
        Self::ALL
            .iter()
            .map(|quantity| Variant { name: quantity.variant(), label: quantity.label(), help: quantity.help() })
            .collect()
    }

    fn index(&self) -> usize {
        *self as usize
    }

    fn select(&mut self, index: usize) {
        *self = Self::ALL[index];
    }

    fn payload(&mut self) -> Option<&mut dyn Node> {
        None
    }
}
