//! Counts the `f32` and the `f64` of a state as it is read. `survey` counts them as it is written.
//!
//! CBOR stores a float in the fewest bytes that represent it exactly, and serde converts it to
//! whatever type is requested. So the stored bytes do not show the state's number type, and it has
//! to be found from the calls of `deserialize_f32` and `deserialize_f64`.

use core::cell::Cell;
use core::fmt;
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};
use std::string::String;
use std::vec::Vec;

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Floats {
    pub f32: u64,
    pub f64: u64,
    /// Whether a number that no `f32` can hold was read as one.
    #[serde(skip)]
    pub narrowed: bool,
}

/// Wraps a deserializer, a visitor or a similar serde type, and counts the floats that are
/// requested through it.
pub struct Counted<'a, T> {
    inner: T,
    floats: &'a Cell<Floats>,
    /// For a visitor: whether it asked for an `f32`.
    narrow: bool,
}

pub fn counted<T>(inner: T, floats: &Cell<Floats>) -> Counted<'_, T> {
    Counted { inner, floats, narrow: false }
}

impl<T> Counted<'_, T> {
    fn count(&self, f32: u64, f64: u64) {
        self.floats.update(|so_far| Floats {
            f32: so_far.f32 + f32,
            f64: so_far.f64 + f64,
            ..so_far
        });
    }
}

/// Defines methods that forward to the inner value. The argument after `;` is wrapped in `Counted`
/// too, so that nested floats are counted.
macro_rules! pass {
    ($($method:ident [$($generics:tt)*] ($($name:ident: $ty:ty),* $(; $part:ident: $part_type:ty)?) -> $output:ty;)*) => {$(
        fn $method<$($generics)*>(self, $($name: $ty,)* $($part: $part_type)?) -> $output {
            self.inner.$method($($name,)* $(counted($part, self.floats))?)
        }
    )*};
}

macro_rules! requests {
    ($($method:ident($($name:ident: $ty:ty),*))*) => {
        pass!($($method [V: Visitor<'de>] ($($name: $ty),*; visitor: V) -> Result<V::Value, Self::Error>;)*);
    };
}

type Names = &'static [&'static str];

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Counted<'_, D> {
    type Error = D::Error;

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.count(1, 0);
        self.inner.deserialize_f32(Counted { narrow: true, ..counted(visitor, self.floats) })
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.count(0, 1);
        self.inner.deserialize_f64(visitor)
    }

    fn is_human_readable(&self) -> bool {
        self.inner.is_human_readable()
    }

    requests! {
        deserialize_any() deserialize_ignored_any() deserialize_identifier() deserialize_bool()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_char() deserialize_str() deserialize_string() deserialize_bytes()
        deserialize_byte_buf() deserialize_option() deserialize_unit() deserialize_seq()
        deserialize_map() deserialize_tuple(length: usize)
        deserialize_unit_struct(name: &'static str) deserialize_newtype_struct(name: &'static str)
        deserialize_tuple_struct(name: &'static str, length: usize)
        deserialize_struct(name: &'static str, fields: Names)
        deserialize_enum(name: &'static str, variants: Names)
    }
}

macro_rules! visits {
    ($($method:ident($($ty:ty)?))*) => {
        pass!($($method [E: de::Error] ($(value: $ty)?) -> Result<Self::Value, E>;)*);
    };
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Counted<'_, V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.inner.expecting(f)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<V::Value, E> {
        if self.narrow && f64::from(value as f32) != value && !value.is_nan() {
            self.floats.update(|floats| Floats { narrowed: true, ..floats });
        }
        self.inner.visit_f64(value)
    }

    visits! {
        visit_bool(bool) visit_char(char) visit_f32(f32) visit_none() visit_unit()
        visit_i8(i8) visit_i16(i16) visit_i32(i32) visit_i64(i64) visit_i128(i128)
        visit_u8(u8) visit_u16(u16) visit_u32(u32) visit_u64(u64) visit_u128(u128)
        visit_str(&str) visit_borrowed_str(&'de str) visit_string(String)
        visit_bytes(&[u8]) visit_borrowed_bytes(&'de [u8]) visit_byte_buf(Vec<u8>)
    }

    pass! {
        visit_some [D: Deserializer<'de>] (; part: D) -> Result<V::Value, D::Error>;
        visit_newtype_struct [D: Deserializer<'de>] (; part: D) -> Result<V::Value, D::Error>;
        visit_seq [A: de::SeqAccess<'de>] (; part: A) -> Result<V::Value, A::Error>;
        visit_map [A: de::MapAccess<'de>] (; part: A) -> Result<V::Value, A::Error>;
        visit_enum [A: de::EnumAccess<'de>] (; part: A) -> Result<V::Value, A::Error>;
    }
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Counted<'_, S> {
    type Value = S::Value;

    pass!(deserialize [D: Deserializer<'de>] (; part: D) -> Result<S::Value, D::Error>;);
}

impl<'de, A: de::SeqAccess<'de>> de::SeqAccess<'de> for Counted<'_, A> {
    type Error = A::Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.inner.next_element_seed(counted(seed, self.floats))
    }

    fn size_hint(&self) -> Option<usize> {
        self.inner.size_hint()
    }
}

impl<'de, A: de::MapAccess<'de>> de::MapAccess<'de> for Counted<'_, A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.inner.next_key_seed(counted(seed, self.floats))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.inner.next_value_seed(counted(seed, self.floats))
    }
}

impl<'a, 'de, A: de::EnumAccess<'de>> de::EnumAccess<'de> for Counted<'a, A> {
    type Error = A::Error;
    type Variant = Counted<'a, A::Variant>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), A::Error> {
        self.inner.variant_seed(seed).map(|(name, rest)| (name, counted(rest, self.floats)))
    }
}

impl<'de, A: de::VariantAccess<'de>> de::VariantAccess<'de> for Counted<'_, A> {
    type Error = A::Error;

    requests!(tuple_variant(length: usize) struct_variant(fields: Names));
    pass! {
        unit_variant [] () -> Result<(), A::Error>;
        newtype_variant_seed [S: DeserializeSeed<'de>] (; seed: S) -> Result<S::Value, A::Error>;
    }
}
