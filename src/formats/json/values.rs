//! The values that the file formats are made of, each with its schema.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde::ser::{self, Serializer};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::base::exact::{Decimal, Rational, show};
use crate::base::text::quoted;

/// Implements [`JsonSchema`] by a literal.
macro_rules! schema {
    ($type:ty $(where $parameter:ident)?, |$generator:pat_param| $schema:expr) => {
        impl$(<$parameter: JsonSchema>)? JsonSchema for $type {
            fn inline_schema() -> bool {
                true
            }
            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }
            fn json_schema($generator: &mut SchemaGenerator) -> Schema {
                $schema
            }
        }
    };
}

fn unexpected<E: de::Error>(wanted: &str, found: &str) -> E {
    let found = match found.bytes().next() {
        Some(b'"') => format!("the text {}", quoted(found.trim_matches('"'))),
        Some(b'[') => "a list".into(),
        Some(b'{') => "an object".into(),
        _ => found.into(),
    };
    E::custom(format!("expected {wanted}, found {found}"))
}

fn is_number(raw: &str) -> bool {
    raw.starts_with(|first: char| first == '-' || first.is_ascii_digit())
}

/// An id, typed as text or as a number.
#[derive(Clone, Debug, Serialize)]
pub struct Name<'a>(pub Cow<'a, str>);

impl std::ops::Deref for Name<'_> {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Name<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.get();
        Ok(Self(match raw.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => plain.into(),
            Some(_) => serde_json::from_str::<String>(raw)
                .map_err(|_| de::Error::custom("an id has a broken escape"))?
                .into(),
            // 3.0 is the id "3".
            None if is_number(raw) => {
                raw.parse().and_then(Decimal::count).map_or(raw.into(), |whole| whole.to_string().into())
            }
            None => return Err(unexpected("an id", raw)),
        }))
    }
}

schema!(Name<'_>, |_| json_schema!({"type": ["string", "number"], "minLength": 1}));

/// A decimal of 0 or more, read without rounding.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(transparent)]
pub struct Number(pub Decimal);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.get();
        if !is_number(raw) {
            return Err(unexpected("a number", raw));
        }
        raw.parse().map(Self).map_err(de::Error::custom)
    }
}

schema!(Number, |_| json_schema!({"type": "number", "minimum": 0}));

/// A capacity, where null is unlimited. Unlike an `Option`, it cannot be left out.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Capacity(pub Option<Number>);

impl<'de> Deserialize<'de> for Capacity {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match <&RawValue>::deserialize(deserializer)?.get() {
            "null" => Ok(Self(None)),
            raw if is_number(raw) => raw.parse().map(|it| Self(Some(Number(it)))).map_err(de::Error::custom),
            raw => Err(unexpected("a number, or null for unlimited", raw)),
        }
    }
}

schema!(Capacity, |_| json_schema!({"type": ["number", "null"], "minimum": 0}));

/// A whole number of 0 or more, which may be typed `3.0`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Count(pub u64);

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Number::deserialize(deserializer)?.0.count().map(Self).map_err(de::Error::custom)
    }
}

schema!(Count, |_| json_schema!({"type": "integer", "minimum": 0}));

/// A rational that is written in decimals and never passes through a double.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exact(pub Rational);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(show(&self.0)).map_err(ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Exact {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Number::deserialize(deserializer).map(|number| Self(number.0.rational()))
    }
}

schema!(Exact, |generator| Number::json_schema(generator));

/// An object whose keys are ids, in order. A repeated key is an error.
#[derive(Clone, Debug)]
pub struct Entries<'a, V>(pub Vec<(Name<'a>, V)>);

impl<V> Default for Entries<'_, V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'a, V> FromIterator<(Cow<'a, str>, V)> for Entries<'a, V> {
    fn from_iter<T: IntoIterator<Item = (Cow<'a, str>, V)>>(entries: T) -> Self {
        Self(entries.into_iter().map(|(key, value)| (Name(key), value)).collect())
    }
}

impl<'de: 'a, 'a, V: Deserialize<'de>> Deserialize<'de> for Entries<'a, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de: 'a, 'a, V: Deserialize<'de>> Visitor<'de> for Entries<'a, V> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object {…}")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        #[derive(Deserialize)]
        struct Key<'a>(#[serde(borrow)] Cow<'a, str>);
        while let Some((Key(key), value)) = map.next_entry()? {
            self.0.push((Name(key), value));
        }
        let mut keys: Vec<&str> = self.0.iter().filter(|_| self.0.len() > 1).map(|(key, _)| &**key).collect();
        keys.sort_unstable();
        if let Some(pair) = keys.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(de::Error::custom(format!("repeated key {}", quoted(pair[0]))));
        }
        Ok(self)
    }
}

impl<V: Serialize> Serialize for Entries<'_, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (&**key, value)))
    }
}

schema!(Entries<'_, V> where V, |generator| {
    json_schema!({"type": "object", "additionalProperties": generator.subschema_for::<V>()})
});

/// A `T` that is not parsed yet, and so still knows its place in the file.
#[derive(Deserialize)]
#[serde(transparent, bound = "")]
pub struct Lazy<'a, T>(#[serde(borrow)] &'a RawValue, #[serde(skip)] PhantomData<T>);

impl<'a, T> Lazy<'a, T> {
    pub fn text(&self) -> &'a str {
        self.0.get()
    }

    /// serde would also take a list for a struct, by position.
    pub fn is_object(&self) -> bool {
        self.text().starts_with('{')
    }
}

schema!(Lazy<'_, T> where T, |generator| generator.subschema_for::<T>());

/// For `deserialize_with` on a field with a double, where serde would ask for an "f64".
pub fn real<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::deserialize(deserializer).map_err(|_| de::Error::custom("expected a number"))
}

/// The same for a `u64`.
pub fn whole<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::deserialize(deserializer).map_err(|_| de::Error::custom("expected a whole number of 0 or more"))
}
