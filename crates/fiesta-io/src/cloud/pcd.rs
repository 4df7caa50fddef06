//! The Point Cloud Library's format.

use super::lzf;
use super::records::{
    Field, Records, Scalar, Sink, Times, find_coordinates, find_times, parse, too_few,
};
use crate::error::{Error, Result, quoted};
use crate::limits;
use crate::sweep::TimeField;
use crate::text::Lines;
use fiesta_core::{Isometry3, pose_from_quaternion};
use std::io::Read;
use std::path::Path;

pub(super) fn visit(path: &Path, limit: u64, times: Times<'_>, sink: Sink<'_>) -> Result<()> {
    let mut lines = Lines::open(path)?;
    let header = Header::read(&mut lines)?;
    let points = header.points()?;
    limits::check("points", points, limit)?;
    let layout = header.layout(times)?;
    match header.encoding.as_str() {
        "ascii" => visit_ascii(lines, layout, points, sink),
        "binary" => {
            let (fields, stride) = (layout.axes.map(|axis| axis.field), layout.stride);
            let times = layout.times.map(|(place, times)| (place.field, times));
            let records = Records { fields, stride, big_endian: false };
            records.visit(&mut lines.into_bytes()?, points, times, sink)
        }
        "binary_compressed" => visit_compressed(&mut lines.into_bytes()?, layout, points, sink),
        other => {
            let cause =
                format!("DATA is {}, not ascii, binary or binary_compressed", quoted(other));
            Err(Error::invalid(cause).at_line(lines.number()))
        }
    }
}

/// The pose in a file's header, if it has one that is a pose.
pub(crate) fn viewpoint(path: &Path) -> Result<Option<Isometry3<f64>>> {
    let read = || Ok(Header::read(&mut Lines::open(path)?)?.viewpoint);
    read().map_err(|error: Error| error.in_file(path))
}

#[derive(Default)]
struct Header {
    viewpoint: Option<Isometry3<f64>>,
    names: Vec<String>,
    sizes: Vec<u32>,
    types: Vec<String>,
    counts: Vec<u32>,
    width: Option<u64>,
    height: Option<u64>,
    points: Option<u64>,
    encoding: String,
}

struct Layout<'a> {
    axes: [Place; 3],
    /// The points' time, and the list that its values go to.
    times: Option<(Place, &'a mut Vec<f64>)>,
    /// The values in an ASCII row.
    values: usize,
    /// The bytes in a point, with and without padding.
    stride: usize,
    packed_stride: usize,
}

/// Where a field is, in each of the encodings.
#[derive(Clone, Copy)]
struct Place {
    field: Field,
    /// Among the values of an ASCII row.
    column: usize,
    /// Of a point in this field.
    bytes: usize,
    /// As the field's own, but with no bytes for padding.
    packed_offset: usize,
}

impl Header {
    fn read(lines: &mut Lines) -> Result<Self> {
        let mut header = Self::default();
        loop {
            lines.advance_in_header("DATA")?;
            let line = lines.line().to_lowercase();
            let words: Vec<&str> = line.split_whitespace().collect();
            let Some((key, values)) = words.split_first() else { continue };
            let texts = || values.iter().map(|value| value.to_string()).collect();
            let counts =
                || values.iter().map(|value| parse(value, "count", lines)).collect::<Result<_>>();
            let count = || parse(&values.join(" "), "count", lines).map(Some);
            match *key {
                "fields" | "columns" => header.names = texts(),
                "size" => header.sizes = counts()?,
                "type" => header.types = texts(),
                "count" => header.counts = counts()?,
                "width" => header.width = count()?,
                "height" => header.height = count()?,
                "points" => header.points = count()?,
                "viewpoint" => {
                    let numbers =
                        Vec::from_iter(values.iter().map_while(|value| value.parse().ok()));
                    if let [x, y, z, qw, qx, qy, qz] = numbers[..] {
                        header.viewpoint = pose_from_quaternion([x, y, z], [qx, qy, qz, qw]).ok();
                    }
                }
                "version" => {}
                "data" => return Ok(Self { encoding: values.join(" "), ..header }),
                _ if key.starts_with('#') => {}
                _ => {
                    let cause = format!("{} does not belong in a PCD header", quoted(lines.line()));
                    return Err(Error::invalid(cause).at_line(lines.number()));
                }
            }
        }
    }

    fn points(&self) -> Result<u64> {
        let grid = self.width.map(|width| width.saturating_mul(self.height.unwrap_or(1)));
        match (self.points, grid) {
            (Some(points), Some(grid)) if points != grid => {
                Err(Error::invalid(format!("POINTS is {points}, but WIDTH × HEIGHT is {grid}")))
            }
            (points, grid) => points
                .or(grid)
                .ok_or_else(|| Error::invalid("the header has neither POINTS nor WIDTH")),
        }
    }

    fn layout<'a>(&self, times: Times<'a>) -> Result<Layout<'a>> {
        let axes = find_coordinates(&self.names.iter().map(String::as_str).collect::<Vec<_>>())?;
        let fields = self.names.len();
        for (key, found) in
            [("SIZE", self.sizes.len()), ("TYPE", self.types.len()), ("COUNT", self.counts.len())]
        {
            if found != fields && found != 0 {
                return Err(Error::invalid(format!(
                    "FIELDS has {fields} entries, but {key} has {found}"
                )));
            }
        }
        // The oldest headers leave these lines out.
        let size = |field: usize| u64::from(*self.sizes.get(field).unwrap_or(&4));
        let count = |field: usize| u64::from(*self.counts.get(field).unwrap_or(&1));
        let bytes = |field: usize| size(field) * count(field);
        let total =
            (0..fields).fold(0u64, |sum, field| sum.saturating_add(bytes(field).max(count(field))));
        limits::check("bytes in a point", total, limits::POINT_BYTES)?;
        let before =
            |end: usize, each: &dyn Fn(usize) -> u64| (0..end).map(each).sum::<u64>() as usize;
        let packed = |field: usize| if self.names[field] == "_" { 0 } else { bytes(field) };
        let place = |field: usize| {
            let kind = self.types.get(field).map_or("f", String::as_str);
            let scalar = match (kind, size(field) as usize, count(field)) {
                ("f", 4, 1..) => Scalar::F32,
                ("f", 8, 1..) => Scalar::F64,
                ("i", size @ (1 | 2 | 4 | 8), 1..) => Scalar::Signed(size),
                ("u", size @ (1 | 2 | 4 | 8), 1..) => Scalar::Unsigned(size),
                (kind, size, count) => {
                    let (name, kind) = (&self.names[field], quoted(kind));
                    return Err(Error::invalid(format!(
                        "{name} has TYPE {kind}, SIZE {size} and COUNT {count}, which is no number"
                    )));
                }
            };
            Ok(Place {
                field: Field { scalar, offset: before(field, &bytes) },
                column: before(field, &count),
                bytes: bytes(field) as usize,
                packed_offset: before(field, &packed),
            })
        };
        // A time that is no number is passed over, as any other field is.
        let is_time = |at: usize| TimeField::named(&self.names[at]).is_some() && place(at).is_ok();
        let numbers = (0..fields).map(|at| if is_time(at) { &*self.names[at] } else { "" });
        Ok(Layout {
            axes: [place(axes[0])?, place(axes[1])?, place(axes[2])?],
            times: find_times(numbers, times).and_then(|(at, list)| Some((place(at).ok()?, list))),
            values: before(fields, &count),
            stride: before(fields, &bytes),
            packed_stride: before(fields, &packed),
        })
    }
}

fn visit_ascii(
    mut lines: Lines,
    mut layout: Layout<'_>,
    points: u64,
    sink: Sink<'_>,
) -> Result<()> {
    let mut done = 0;
    while lines.advance_to_content()? {
        let words: Vec<&str> = lines.line().split_whitespace().collect();
        if words[0].starts_with('#') {
            continue;
        }
        let refuse = |cause: String| Err(Error::invalid(cause).at_line(lines.number()));
        if done == points {
            return refuse(format!(
                "there are more than the {points} points that the header declares"
            ));
        }
        if words.len() != layout.values {
            return refuse(format!("found {} values, expected {}", words.len(), layout.values));
        }
        let [x, y, z] = layout.axes.map(|axis| parse(words[axis.column], "number", &lines));
        if let Some((place, times)) = &mut layout.times {
            times.push(words[place.column].parse().unwrap_or(f64::NAN));
        }
        sink(&[[x?, y?, z?]])?;
        done += 1;
    }
    if done < points { Err(too_few(done, points)) } else { Ok(()) }
}

/// The data is compressed as one piece, and holds all of one field before the next.
fn visit_compressed(
    input: &mut dyn Read,
    layout: Layout<'_>,
    points: u64,
    sink: Sink<'_>,
) -> Result<()> {
    if points == 0 {
        return Ok(());
    }
    let mut sizes = [[0; 4]; 2];
    input.read_exact(sizes.as_flattened_mut())?;
    let [stored, expanded] = sizes.map(|size| u64::from(u32::from_le_bytes(size)));
    limits::check("bytes of compressed points", stored.max(expanded), limits::RECORD_BYTES)?;
    // PCL leaves padding out of the data, and other writers keep it.
    let is_padded = expanded == points * layout.stride as u64;
    if !is_padded && expanded != points * layout.packed_stride as u64 {
        let stride = layout.stride;
        return Err(Error::invalid(format!(
            "the data has {expanded} bytes, not {points} points of {stride}"
        )));
    }
    let mut compressed = Vec::new();
    input.take(stored).read_to_end(&mut compressed)?;
    if (compressed.len() as u64) < stored {
        return Err(Error::truncated(format!(
            "it holds {} of {stored} compressed bytes",
            compressed.len()
        )));
    }
    let data = Some(expanded as usize)
        .filter(|size| size.div_ceil(lzf::GREATEST_RATIO) <= compressed.len())
        .and_then(|size| lzf::expand(&compressed, size))
        .ok_or_else(|| Error::invalid("the compressed points are damaged"))?;
    let points = points as usize;
    let value = |place: Place, point: usize| {
        let offset = if is_padded { place.field.offset } else { place.packed_offset };
        place.field.scalar.read(&data[offset * points + place.bytes * point..], false)
    };
    if let Some((place, times)) = layout.times {
        times.extend((0..points).map(|point| value(place, point)));
    }
    for first in (0..points).step_by(4096) {
        let batch = (first..points.min(first + 4096))
            .map(|point| layout.axes.map(|axis| value(axis, point)));
        sink(&batch.collect::<Vec<_>>())?;
    }
    Ok(())
}
