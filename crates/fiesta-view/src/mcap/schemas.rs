//! The descriptors of those of Foxglove's messages that are written.

use super::protobuf::Message;

/// A field's number, name and type. `[]` after the type makes it repeated.
type Field = (u64, &'static str, &'static str);

const XYZ: [Field; 3] = [(1, "x", "double"), (2, "y", "double"), (3, "z", "double")];
const STAMP: Field = (1, "timestamp", "Timestamp");
const FRAME: Field = (2, "frame_id", "string");
const POSE: Field = (1, "pose", "Pose");

#[rustfmt::skip]
const MESSAGES: &[(&str, &[Field])] = &[
    ("Vector3", &XYZ),
    ("Quaternion", &[XYZ[0], XYZ[1], XYZ[2], (4, "w", "double")]),
    ("Color", &[(1, "r", "double"), (2, "g", "double"), (3, "b", "double"), (4, "a", "double")]),
    ("Pose", &[(1, "position", "Vector3"), (2, "orientation", "Quaternion")]),
    ("PoseInFrame", &[STAMP, FRAME, (3, "pose", "Pose")]),
    ("FrameTransform", &[STAMP, (2, "parent_frame_id", "string"), (3, "child_frame_id", "string"),
        (4, "translation", "Vector3"), (5, "rotation", "Quaternion")]),
    ("PackedElementField", &[(1, "name", "string"), (2, "offset", "fixed32"), (3, "type", "NumericType")]),
    ("PointCloud", &[STAMP, FRAME, (3, "pose", "Pose"), (4, "point_stride", "fixed32"),
        (5, "fields", "PackedElementField[]"), (6, "data", "bytes")]),
    ("ArrowPrimitive", &[POSE, (2, "shaft_length", "double"), (3, "shaft_diameter", "double"),
        (4, "head_length", "double"), (5, "head_diameter", "double"), (6, "color", "Color")]),
    ("CubePrimitive", &[POSE, (2, "size", "Vector3"), (3, "color", "Color")]),
    ("TextPrimitive", &[POSE, (2, "billboard", "bool"), (3, "font_size", "double"),
        (4, "scale_invariant", "bool"), (5, "color", "Color"), (6, "text", "string")]),
    ("SceneEntity", &[STAMP, FRAME, (3, "id", "string"), (7, "arrows", "ArrowPrimitive[]"),
        (8, "cubes", "CubePrimitive[]"), (13, "texts", "TextPrimitive[]")]),
    ("SceneUpdate", &[(2, "entities", "SceneEntity[]")]),
];

const NUMERIC_TYPES: [&str; 9] =
    ["UNKNOWN", "UINT8", "INT8", "UINT16", "INT16", "UINT32", "INT32", "FLOAT32", "FLOAT64"];

/// A `FieldDescriptorProto`.
fn field(&(number, name, kind): &Field) -> Message {
    let (kind, label) = kind.strip_suffix("[]").map_or((kind, 1), |kind| (kind, 3));
    let field = Message::default().bytes(1, name).integer(3, number).integer(4, label);
    let scalars = [
        ("double", 1),
        ("int64", 3),
        ("int32", 5),
        ("fixed32", 7),
        ("bool", 8),
        ("string", 9),
        ("bytes", 12),
    ];
    match (kind, scalars.iter().find(|it| it.0 == kind)) {
        (_, Some((_, code))) => field.integer(5, *code),
        ("NumericType", _) => {
            field.integer(5, 14).bytes(6, ".foxglove.PackedElementField.NumericType")
        }
        ("Timestamp", _) => field.integer(5, 11).bytes(6, ".google.protobuf.Timestamp"),
        _ => field.integer(5, 11).bytes(6, format!(".foxglove.{kind}")),
    }
}

/// A `DescriptorProto`.
fn message(&(name, fields): &(&str, &[Field])) -> Message {
    let message = Message::default().bytes(1, name).each(2, fields.iter().map(field));
    let value = |(number, name)| Message::default().bytes(1, name).integer(2, number);
    let numeric_type =
        Message::default().bytes(1, "NumericType").each(2, (0..).zip(NUMERIC_TYPES).map(value));
    message.each(4, (name == "PackedElementField").then_some(numeric_type))
}

/// A `FileDescriptorSet` with all of them, which is what MCAP takes as a schema.
pub(super) fn descriptors() -> Message {
    const TIME_FILE: &str = "google/protobuf/timestamp.proto";
    let file = |name: &str, package: &str| {
        Message::default().bytes(1, name).bytes(2, package).bytes(12, "proto3")
    };
    let time = message(&("Timestamp", &[(1, "seconds", "int64"), (2, "nanos", "int32")]));
    let own = file("foxglove.proto", "foxglove")
        .bytes(3, TIME_FILE)
        .each(4, MESSAGES.iter().map(message));
    Message::default().bytes(1, file(TIME_FILE, "google.protobuf").bytes(4, time)).bytes(1, own)
}
