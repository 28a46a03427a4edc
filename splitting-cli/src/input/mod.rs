//! From arguments and files to coefficients.

mod table;
mod text;
mod word;

pub(crate) use word::{patterns, shown};

use crate::arguments::{Form, Source};
use anyhow::{Context, Result, bail, ensure};
use splitting_core::{Coefficient, Error, Method, algebra, catalogue};
use std::io::Read;
use std::path::Path;

const MAX_BYTES: u64 = 1_000_000;

/// A kernel and a processor, about which nothing is known yet.
pub struct Composition {
    pub kernel: Vec<Coefficient>,
    pub processor: Vec<Coefficient>,
    /// The catalogue's method, if the source named one.
    pub named: Option<Method>,
}

impl Composition {
    pub fn read(source: &Source) -> Result<Self> {
        let list = match (&source.source, &source.kernel) {
            (Some(path), _) => match catalogue::find(&path.to_string_lossy()) {
                Ok(method) => return Ok(method.into()),
                Err(unknown) if is_name(path) => bail!("no such file, and {unknown}"),
                Err(_) => file(path)?,
            },
            (None, list) => text::parse(list.as_deref().unwrap_or("")).context("in `--kernel`")?,
        };
        let sum: f64 = list.iter().map(|coefficient| coefficient.to_f64()).sum();
        let kernel = match source.form {
            Form::Half if (sum - 1.0).abs() < 1e-3 => bail!(
                "the coefficients sum to 1, and half a kernel sums to 1/2\nadd `--form full` if \
                 they are all the α, or `--form strang` if they are weights of Strang steps"
            ),
            Form::Half => list.iter().chain(list.iter().rev()).copied().collect(),
            Form::Full => list,
            Form::Calls => {
                ensure!(
                    list.len() % 2 == 1 && list.iter().eq(list.iter().rev()),
                    "the calls must be a palindrome that starts and ends with the first flow"
                );
                // Merged, the j-th call has αⱼ₋₁ + αⱼ.
                let mut half = vec![list[0]];
                (1..list.len() / 2).for_each(|j| half.push(list[j] - half[j - 1]));
                half.iter().chain(half.iter().rev()).copied().collect()
            }
            Form::Strang => list.iter().flat_map(|weight| [weight.half(); 2]).collect(),
        };
        Ok(Self { kernel, processor: Vec::new(), named: None })
    }

    /// The composition as a method that claims `order`, or else its effective order.
    pub fn claiming(&self, order: Option<usize>) -> Result<Method> {
        if let Some(named) = &self.named
            && named.processor() == self.processor
            && order.is_none_or(|order| order == named.order())
        {
            return Ok(named.clone());
        }
        let half = self.half_kernel()?;
        let order = order.unwrap_or_else(|| algebra::orders(&self.kernel, &[]).effective.max(2));
        Ok(Method::unchecked(order, half, &self.processor)?)
    }

    /// The first half of the kernel, which must be a palindrome.
    pub fn half_kernel(&self) -> Result<&[Coefficient]> {
        let (half, mirror) = self.kernel.split_at(self.kernel.len() / 2);
        ensure!(
            half.iter().eq(mirror.iter().rev()),
            "the kernel is not a palindrome of even length, as `custom(..)` needs it"
        );
        Ok(half)
    }
}

impl From<Method> for Composition {
    fn from(method: Method) -> Self {
        let (kernel, processor) = (method.kernel().to_vec(), method.processor().to_vec());
        Self { kernel, processor, named: Some(method) }
    }
}

/// Whether `path` is more likely a mistyped method than a missing file.
fn is_name(path: &Path) -> bool {
    !path.exists() && path.to_string_lossy().chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// The coefficients in a file, or on standard input for `-`.
pub fn file(path: &Path) -> Result<Vec<Coefficient>> {
    let read = || -> Result<Vec<Coefficient>> {
        let source: Box<dyn Read> = if path == Path::new("-") {
            Box::new(std::io::stdin())
        } else {
            Box::new(std::fs::File::open(path)?)
        };
        let mut bytes = Vec::new();
        source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_BYTES, "it is above the limit of 1 MB");
        decode(&bytes)
    };
    read().with_context(|| format!("cannot read {path:?}"))
}

/// The coefficients in the bytes of a file.
pub fn decode(bytes: &[u8]) -> Result<Vec<Coefficient>> {
    // A byte-order mark chooses the encoding. Bytes of a legacy code page become U+FFFD, which
    // is harmless in a title or a comment, and an error in a number.
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    ensure!(
        !text.contains('\0'),
        "it is not text, or is UTF-16 with no byte-order mark\nsave it as UTF-8"
    );
    text::parse(&text)
}

fn within_limit(count: usize) -> Result<(), Error> {
    if count > splitting_core::MAX_COEFFICIENTS {
        Err(Error::TooManyCoefficients(count))
    } else {
        Ok(())
    }
}
