//! Choosing a SIMD level at run time.

#[cfg(target_arch = "x86_64")]
use crate::{Avx2, Avx512};
use crate::{Backend, F32, Group, I32, Mask, Portable, U32};

/// An instruction set that this CPU is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(Token);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Level {
    pub const PORTABLE: Self = Self(Token::Portable(Portable));
    /// Every level's name, whether or not this CPU has it.
    pub const NAMES: [&str; 3] = ["portable", "avx2", "avx512"];

    /// The levels of this CPU, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            Some(Token::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Token::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Token::Avx512),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// The level of this name, if the CPU has it.
    pub fn named(name: &str) -> Option<Self> {
        Self::available().find(|level| level.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Token::Portable(_) => Self::NAMES[0],
            #[cfg(target_arch = "x86_64")]
            Token::Avx2(_) => Self::NAMES[1],
            #[cfg(target_arch = "x86_64")]
            Token::Avx512(_) => Self::NAMES[2],
        }
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn token(self) -> Token {
        self.0
    }
}

/// The maker of SIMD values at one level.
pub trait Simd: Backend {
    #[inline(always)]
    fn level(self) -> Level {
        Level(self.token())
    }

    #[inline(always)]
    fn u32(self, value: u32) -> U32<Self> {
        U32(self, self.splat(value))
    }

    #[inline(always)]
    fn i32(self, value: i32) -> I32<Self> {
        self.u32(value as u32).as_i32()
    }

    #[inline(always)]
    fn f32(self, value: f32) -> F32<Self> {
        self.u32(value.to_bits()).as_f32()
    }

    #[inline(always)]
    fn load(self, group: &Group) -> U32<Self> {
        self.load_array(&group.0)
    }

    #[inline(always)]
    fn load_array(self, lanes: &[u32; 16]) -> U32<Self> {
        U32(self, self.read(lanes))
    }

    #[inline(always)]
    fn load_i32(self, group: &Group) -> I32<Self> {
        self.load(group).as_i32()
    }

    #[inline(always)]
    fn load_f32(self, group: &Group) -> F32<Self> {
        self.load(group).as_f32()
    }

    /// Four separate runs of four lanes as one value.
    #[inline(always)]
    fn load_quads(self, quads: [&[u32; 4]; 4]) -> U32<Self> {
        U32(self, self.read_quads(quads))
    }

    /// 0, 1, … 15.
    #[inline(always)]
    fn lane_index(self) -> U32<Self> {
        self.load_array(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    /// Lane `n` is bit `n`.
    #[inline(always)]
    fn mask(self, bits: u16) -> Mask<Self> {
        Mask(self, self.mask_of_bits(bits))
    }
}

impl<S: Backend> Simd for S {}

/// Compiles a function for each SIMD level, and defines one that takes a [`Level`] first and calls the right one.
///
/// In the body, the first parameter is a [`Simd`] and `S` is its type. The arguments are plain names. Const
/// generics go in square brackets.
///
/// ```
/// use tilepass_lanes::{Group, Level, Simd, kernel};
///
/// kernel! {
///     fn scale[const BY: u32](s, groups: &mut [Group]) {
///         for group in groups {
///             (s.load(group) * BY).store(group);
///         }
///     }
/// }
///
/// let mut groups = [Group::splat(7)];
/// scale::<3>(Level::best(), &mut groups);
/// assert_eq!(groups, [Group::splat(21)]);
/// ```
#[macro_export]
macro_rules! kernel {
    ($(
        $(#[$meta:meta])*
        $vis:vis fn $name:ident $([$(const $constant:ident: $constant_type:ty),*])?
            ($simd:ident $(, $argument:ident: $argument_type:ty)* $(,)?) $(-> $result:ty)? $body:block
    )*) => {$(
        $(#[$meta])*
        #[inline]
        #[allow(unsafe_code, clippy::too_many_arguments)]
        $vis fn $name $(<$(const $constant: $constant_type),*>)?
            (level: $crate::Level $(, $argument: $argument_type)*) $(-> $result)?
        {
            #[inline(always)]
            fn generic<S: $crate::Simd $($(, const $constant: $constant_type)*)?>
                ($simd: S $(, $argument: $argument_type)*) $(-> $result)? $body

            #[inline(never)]
            fn portable $(<$(const $constant: $constant_type),*>)?
                (s: $crate::Portable $(, $argument: $argument_type)*) $(-> $result)?
            {
                generic::<_ $($(, $constant)*)?>(s $(, $argument)*)
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,f16c,fma,lzcnt,popcnt")]
            fn avx2 $(<$(const $constant: $constant_type),*>)?
                (s: $crate::Avx2 $(, $argument: $argument_type)*) $(-> $result)?
            {
                generic::<_ $($(, $constant)*)?>(s $(, $argument)*)
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,f16c,fma,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
            fn avx512 $(<$(const $constant: $constant_type),*>)?
                (s: $crate::Avx512 $(, $argument: $argument_type)*) $(-> $result)?
            {
                generic::<_ $($(, $constant)*)?>(s $(, $argument)*)
            }

            match level.token() {
                $crate::Token::Portable(s) => portable $(::<$($constant),*>)? (s $(, $argument)*),
                #[cfg(target_arch = "x86_64")]
                // SAFETY: the token is made only after the CPU has shown these features.
                $crate::Token::Avx2(s) => unsafe { avx2 $(::<$($constant),*>)? (s $(, $argument)*) },
                #[cfg(target_arch = "x86_64")]
                // SAFETY: the token is made only after the CPU has shown these features.
                $crate::Token::Avx512(s) => unsafe { avx512 $(::<$($constant),*>)? (s $(, $argument)*) },
            }
        }
    )*};
}
