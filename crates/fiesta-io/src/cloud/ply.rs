//! The Stanford polygon format. Only the vertices are read.

use super::records::{
    Field, Records, Scalar, Sink, Times, find_coordinates, find_times, parse, too_few,
};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::limits;
use crate::text::Lines;
use std::io::{self, Read};
use std::path::Path;

struct Property {
    name: String,
    scalar: Scalar,
    /// For a list, the type of its length.
    length: Option<Scalar>,
}

struct Element {
    name: String,
    count: u64,
    properties: Vec<Property>,
}

#[derive(Clone, Copy)]
enum Encoding {
    Ascii,
    Binary { big_endian: bool },
}

pub(super) fn visit(path: &Path, limit: u64, times: Times<'_>, sink: Sink<'_>) -> Result<()> {
    let mut lines = Lines::open(path)?;
    let (encoding, elements) = read_header(&mut lines)?;
    let position = elements.iter().position(|element| element.name == "vertex");
    let position =
        position.ok_or_else(|| Error::invalid("the header declares no vertex element"))?;
    let vertices = &elements[position];
    let earlier = elements[..position].iter().filter(|element| !element.properties.is_empty());
    limits::check("points", vertices.count, limit)?;
    let names: Vec<_> = vertices.properties.iter().map(|property| property.name.as_str()).collect();
    let axes = find_coordinates(&names)?;
    if axes.iter().any(|axis| vertices.properties[*axis].length.is_some()) {
        return Err(Error::invalid("a coordinate is declared as a list"));
    }
    let scalars =
        vertices.properties.iter().map(|it| if it.length.is_none() { &*it.name } else { "" });
    let mut times = find_times(scalars, times);
    let mut body = match encoding {
        Encoding::Ascii => Body::Ascii(lines),
        Encoding::Binary { big_endian } => Body::Binary(lines.into_bytes()?, big_endian),
    };
    let mut values = Vec::new();
    for element in earlier {
        for _ in 0..element.count {
            body.read(element, &mut values)?;
        }
    }
    if let (Body::Binary(input, big_endian), Some((fields, stride))) =
        (&mut body, vertices.fixed(axes))
    {
        limits::check("bytes in a point", stride as u64, limits::POINT_BYTES)?;
        return Records { fields, stride, big_endian: *big_endian }.visit(
            input,
            vertices.count,
            times.map(|(at, times)| (vertices.field(at), times)),
            sink,
        );
    }
    for done in 0..vertices.count {
        body.read(vertices, &mut values).map_err(|error| match error.kind() {
            ErrorKind::Truncated => too_few(done, vertices.count),
            _ => error,
        })?;
        if let Some((at, times)) = &mut times {
            times.push(values[*at]);
        }
        sink(&[axes.map(|axis| values[axis])])?;
    }
    Ok(())
}

impl Element {
    /// The coordinates' fields and the size of a record, unless a list makes that vary.
    fn fixed(&self, axes: [usize; 3]) -> Option<([Field; 3], usize)> {
        let has_no_list = self.properties.iter().all(|property| property.length.is_none());
        has_no_list.then(|| (axes.map(|axis| self.field(axis)), self.offset(self.properties.len())))
    }

    fn field(&self, at: usize) -> Field {
        Field { scalar: self.properties[at].scalar, offset: self.offset(at) }
    }

    fn offset(&self, end: usize) -> usize {
        self.properties[..end].iter().map(|property| property.scalar.size()).sum()
    }
}

enum Body {
    Ascii(Lines),
    /// With whether it is big-endian.
    Binary(Box<dyn io::BufRead + Send>, bool),
}

impl Body {
    /// One record: a value for each property, which for a list is its length.
    fn read(&mut self, element: &Element, values: &mut Vec<f64>) -> Result<()> {
        values.clear();
        match self {
            Self::Ascii(lines) => read_ascii(lines, element, values),
            Self::Binary(input, big_endian) => read_binary(input, *big_endian, element, values),
        }
    }
}

fn read_ascii(lines: &mut Lines, element: &Element, values: &mut Vec<f64>) -> Result<()> {
    if !lines.advance_to_content()? {
        return Err(Error::truncated(format!(
            "it ends within the element {}",
            quoted(&element.name)
        )));
    }
    let words: Vec<&str> = lines.line().split_whitespace().collect();
    let mut expected = 0usize;
    for property in &element.properties {
        let word = words.get(expected).unwrap_or(&"0");
        values.push(parse(word, "number", lines)?);
        let items = if property.length.is_some() { parse(word, "list length", lines)? } else { 0 };
        expected = expected.saturating_add(items).saturating_add(1);
    }
    if words.len() != expected {
        let cause = format!("found {} values, expected {expected}", words.len());
        return Err(Error::invalid(cause).at_line(lines.number()));
    }
    Ok(())
}

fn read_binary(
    input: &mut dyn Read,
    big_endian: bool,
    element: &Element,
    values: &mut Vec<f64>,
) -> Result<()> {
    for property in &element.properties {
        let (scalar, mut bytes) = (property.length.unwrap_or(property.scalar), [0; 8]);
        input.read_exact(&mut bytes[..scalar.size()])?;
        let value = scalar.read(&bytes, big_endian);
        values.push(value);
        if property.length.is_some() {
            if value < 0.0 {
                return Err(Error::invalid(format!("a list has the length {value}")));
            }
            let size = (value as u64).saturating_mul(property.scalar.size() as u64);
            if io::copy(&mut input.take(size), &mut io::sink())? < size {
                return Err(Error::truncated("it ends within a list"));
            }
        }
    }
    Ok(())
}

fn read_header(lines: &mut Lines) -> Result<(Encoding, Vec<Element>)> {
    if !lines.advance_to_content()? || !lines.line().trim().eq_ignore_ascii_case("ply") {
        return Err(Error::invalid("this is no PLY file: it does not start with `ply`"));
    }
    let (mut encoding, mut elements) = (None, Vec::<Element>::new());
    loop {
        lines.advance_in_header("end_header")?;
        let line = lines.line().to_lowercase();
        let stray = || {
            let cause = format!("{} does not belong in a PLY header", quoted(lines.line()));
            Error::invalid(cause).at_line(lines.number())
        };
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] | ["comment" | "obj_info", ..] => {}
            ["format", "ascii", _] => encoding = Some(Encoding::Ascii),
            ["format", "binary_little_endian", _] => {
                encoding = Some(Encoding::Binary { big_endian: false })
            }
            ["format", "binary_big_endian", _] => {
                encoding = Some(Encoding::Binary { big_endian: true })
            }
            ["element", name, count] => {
                let count = parse(count, "count", lines)?;
                elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            ["property", ref types @ .., name] => {
                let scalar = |name| scalar_named(name).ok_or_else(stray);
                let (length, scalar) = match *types {
                    [value] => (None, scalar(value)?),
                    ["list", length, value] => (Some(scalar(length)?), scalar(value)?),
                    _ => return Err(stray()),
                };
                let element = elements.last_mut().ok_or_else(stray)?;
                element.properties.push(Property { name: name.into(), scalar, length });
            }
            ["end_header"] => {
                return Ok((
                    encoding.ok_or_else(|| Error::invalid("the header has no format line"))?,
                    elements,
                ));
            }
            _ => return Err(stray()),
        }
    }
}

fn scalar_named(name: &str) -> Option<Scalar> {
    Some(match name {
        "char" | "int8" => Scalar::Signed(1),
        "uchar" | "uint8" => Scalar::Unsigned(1),
        "short" | "int16" => Scalar::Signed(2),
        "ushort" | "uint16" => Scalar::Unsigned(2),
        "int" | "int32" => Scalar::Signed(4),
        "uint" | "uint32" => Scalar::Unsigned(4),
        "int64" => Scalar::Signed(8),
        "uint64" => Scalar::Unsigned(8),
        "float" | "float32" => Scalar::F32,
        "double" | "float64" => Scalar::F64,
        _ => return None,
    })
}
