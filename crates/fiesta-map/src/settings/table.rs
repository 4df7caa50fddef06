//! From a table of options to the struct that holds them.

use super::value::Value;

/// A field of such a struct: one value that may be given, or a list.
pub(super) trait Slot: Sized {
    type Item: Value + Clone;
    const IS_LIST: bool;

    fn items(&self) -> &[Self::Item];
    fn put(&mut self, item: Self::Item);
    fn over(&self, fallback: &Self) -> Self;
}

impl<T: Value + Clone> Slot for Option<T> {
    type Item = T;
    const IS_LIST: bool = false;

    fn items(&self) -> &[T] {
        self.as_slice()
    }

    fn put(&mut self, item: T) {
        *self = Some(item);
    }

    fn over(&self, fallback: &Self) -> Self {
        self.as_ref().or(fallback.as_ref()).cloned()
    }
}

impl<T: Value + Clone + PartialEq> Slot for Vec<T> {
    type Item = T;
    const IS_LIST: bool = true;

    fn items(&self) -> &[T] {
        self
    }

    fn put(&mut self, item: T) {
        self.retain(|other| *other != item);
        self.push(item);
    }

    fn over(&self, fallback: &Self) -> Self {
        fallback.iter().filter(|one| !self.contains(one)).chain(self).cloned().collect()
    }
}

/// Makes a struct with a field and a [`Description`](super::Description) for each entry:
///
/// ```text
/// /// Help.
/// "name" field: Option<Type> = default, in GROUP, as "PLACEHOLDER" "unit", must Limits;
/// ```
///
/// All after the group may be left out. At the end, `usually "words"` describes a default that is
/// no single value, and attributes for the field may follow.
macro_rules! table {
    (
        $(#[$attribute:meta])* $name:ident for $part:expr;
        $(
            $(#[doc = $help:literal])+
            $key:literal $field:ident: $slot:ty $(= $default:expr)?, in $group:expr
            $(, as $placeholder:literal $($unit:literal)?)? $(, must $limits:expr)?
            $(, usually $usually:literal)? $(, #[$extra:meta])*;
        )+
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $(
                $(#[doc = $help])+
                $(#[doc = concat!("\n\nThe default is `", stringify!($default), "`.")])?
                $(#[doc = concat!("\n\nBy default: ", $usually, ".")])?
                $(#[$extra])*
                pub $field: $slot,
            )+
        }

        impl $name {
            pub(super) const OPTIONS: &[super::Description] = &[$(super::Description {
                key: crate::Key::new($key),
                part: $part,
                group: $group,
                kind: <<$slot as Slot>::Item as Value>::KIND,
                is_repeatable: <$slot as Slot>::IS_LIST,
                placeholder: concat!($($placeholder)?),
                unit: concat!($($($unit)?)?),
                default: || first!(
                    $($usually.to_owned(),)?
                    $(<<$slot as Slot>::Item as Value>::text(&$default),)?
                    String::new(),
                ),
                limits: first!($($limits,)? super::description::Limits::Any,),
                help: concat!($($help),+),
            }),+];

            /// `key` must be one of its own.
            pub(super) fn put(&mut self, key: crate::Key, text: &str) -> Result<(), String> {
                match key.name() {
                    $($key => Slot::put(&mut self.$field, Value::parse(text)?),)+
                    _ => return Err("it belongs elsewhere".into()),
                }
                Ok(())
            }

            pub(super) fn texts(&self, key: crate::Key) -> Vec<String> {
                match key.name() {
                    $($key => self.$field.items().iter().map(Value::text).collect(),)+
                    _ => Vec::new(),
                }
            }

            pub(super) fn over(&self, fallback: &Self) -> Self {
                Self { $($field: self.$field.over(&fallback.$field),)+ }
            }

            /// Fails on the first value that is outside its own limits.
            #[allow(dead_code, reason = "not every build checks every table")]
            pub(crate) fn check_limits(&self) -> Result<(), crate::SettingError> {
                let numbers = [$(self.$field.items().iter().flat_map(Value::numbers).collect::<Vec<_>>()),+];
                Self::OPTIONS.iter().zip(numbers).try_for_each(|(option, it)| option.check(&it))
            }
        }
    };
}

/// The first of some expressions.
macro_rules! first {
    ($first:expr, $($rest:expr,)*) => {
        $first
    };
}

pub(super) use {first, table};
