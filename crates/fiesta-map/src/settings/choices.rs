//! The settings that take one of a few words.

use crate::{Error, InstructionSet};
use fiesta_frames::deskew::Mode;

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* #[serde(rename = $word)] $variant,)+
        }

        impl $name {
            /// The words that name the choices.
            pub const NAMES: &[&str] = &[$($word),+];
        }

        impl std::str::FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                match word {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(Error::Config(format!("{word:?} is not one of {}", Self::NAMES.join(", ")))),
                }
            }
        }

        impl super::value::Value for $name {
            const KIND: super::Kind = super::Kind::Choice(Self::NAMES);

            fn parse(text: &str) -> Result<Self, String> {
                Ok([$(Self::$variant),+][super::value::choose(text, Self::NAMES)?])
            }

            fn text(&self) -> String {
                self.to_string()
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(match self { $(Self::$variant => $word,)+ })
            }
        }
    };
}

choice! {
    /// A named set of defaults. Settings that are given win over it.
    Preset {
        /// The paper's: the wavefront engine with 24-connectivity and no distance limit, blocks of
        /// 8, and plain fusion with hit 0.70, miss 0.35, clamps 0.12 and 0.97, occupied above 0.80.
        Paper = "paper",
    }
}

choice! {
    /// How distances are computed.
    EngineKind {
        /// Equal to brute force, everywhere.
        Exact = "exact",
        /// The paper's algorithms. They can overstate a distance, and have none in unknown space.
        Wavefront = "wavefront",
    }
}

choice! {
    /// Which distances the exact engine keeps current. The answers are the same.
    Distances {
        /// Those that have lately been asked for, and those near the sensor. A query computes any
        /// other. A map that has had no frame since it was made or loaded keeps them all.
        OnDemand = "on-demand",
        /// Those of every observed block.
        Everywhere = "everywhere",
    }
}

choice! {
    /// The order in which the wavefront engine takes voxels from its update queue.
    Queue {
        /// First in, first out.
        Fifo = "fifo",
        /// Nearest to an obstacle first.
        Priority = "priority",
    }
}

choice! {
    /// How a block is found from its coordinates.
    IndexKind {
        /// A hash table, which grows in any direction.
        Hash = "hash",
        /// An array over fixed bounds.
        Array = "array",
    }
}

choice! {
    /// How a frame's hits and misses change the occupancy.
    Fusion {
        /// Log-odds in which grazing rays do not erase surfaces. It is slow to show what moves.
        Surface = "surface",
        /// Clamped log-odds and nothing more, as in OctoMap.
        Plain = "plain",
        /// Whatever is hit is an obstacle at once. What moves is tracked and stays out of the
        /// lasting map, and what stays joins it.
        Dynamic = "dynamic",
    }
}

choice! {
    /// Whether each point of a cloud with a [`Sweep`](crate::Sweep) is placed by its own pose.
    Deskew {
        /// It is, unless the sensor's clouds prove to be de-skewed already.
        Auto = "auto",
        /// It always is, and clouds without times are warned of.
        On = "on",
        /// Every cloud is placed by its frame's pose.
        Off = "off",
    }
}

choice! {
    /// What happens to a frame that would take the map over its memory limit.
    OnMemoryLimit {
        /// It is refused with [`Error::MemoryLimit`], and the map stays whole.
        Stop = "stop",
        /// The blocks farthest from the sensor are forgotten to make room.
        Evict = "evict",
    }
}

choice! {
    /// The vector instructions to use.
    Simd {
        /// The fastest that the processor has.
        Auto = "auto",
        /// See [`InstructionSet::Avx512`].
        Avx512 = "avx512",
        /// See [`InstructionSet::Avx2`].
        Avx2 = "avx2",
        /// See [`InstructionSet::Neon`].
        Neon = "neon",
        /// See [`InstructionSet::Baseline`].
        Baseline = "baseline",
    }
}

impl Simd {
    pub(crate) fn instruction_set(self) -> Option<InstructionSet> {
        match self {
            Self::Auto => None,
            Self::Avx512 => Some(InstructionSet::Avx512),
            Self::Avx2 => Some(InstructionSet::Avx2),
            Self::Neon => Some(InstructionSet::Neon),
            Self::Baseline => Some(InstructionSet::Baseline),
        }
    }
}

impl From<InstructionSet> for Simd {
    fn from(set: InstructionSet) -> Self {
        set.to_string().parse().unwrap_or(Self::Auto)
    }
}

impl Deskew {
    pub(crate) fn mode(self) -> Mode {
        match self {
            Self::Auto => Mode::Auto,
            Self::On => Mode::On,
            Self::Off => Mode::Off,
        }
    }
}

/// Core's type in a settings file. Core itself knows nothing of serde.
pub(super) mod unknown_space {
    use crate::UnknownSpace;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Word {
        Free,
        Obstacle,
    }

    pub fn serialize<S: Serializer>(
        value: &Option<UnknownSpace>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        let word = |value| if value == UnknownSpace::Free { Word::Free } else { Word::Obstacle };
        value.map(word).serialize(to)
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Option<UnknownSpace>, D::Error> {
        Ok(Option::deserialize(from)?.map(|word| match word {
            Word::Free => UnknownSpace::Free,
            Word::Obstacle => UnknownSpace::Obstacle,
        }))
    }
}
