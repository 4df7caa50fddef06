//! Calibrations and lists of points as other programs save them.

use crate::samples::*;
use fiesta_core::{Intrinsics, State};
use fiesta_io::{ErrorKind, Export, read_intrinsics};

#[test]
fn each_form_of_calibration_gives_the_same_camera_in_any_encoding() {
    let (scratch, expected) = (Scratch::new(), Intrinsics::new(5.85, 5.86, 4.0, 3.0).unwrap());
    for text in CAMERAS {
        let wide = Vec::from_iter(
            format!("\u{feff}{}", text.replace('\n', "\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes),
        );
        for bytes in [text.into(), wide, format!("\n{}\n\n", text.replace('\n', " \n")).into()] {
            assert_eq!(read_intrinsics(scratch.put("camera", bytes)).unwrap(), expected, "{text}");
        }
    }
}

#[test]
fn a_calibration_that_is_ambiguous_or_endless_is_refused() {
    let (scratch, stereo) = (
        Scratch::new(),
        "left:\n  k: [5, 0, 4, 0, 5, 3, 0, 0, 1]\nright:\n  k: [6, 0, 4, 0, 6, 3, 0, 0, 1]\n",
    );
    assert_refused(
        read_intrinsics(scratch.put("a", stereo)),
        ErrorKind::Invalid,
        &["line 4", "second value"],
    );
    assert_refused(
        read_intrinsics(scratch.put("a", format!("a:\n{}", "- ".repeat(100_000)))),
        ErrorKind::Limit,
        &["nesting"],
    );
    assert_refused(read_intrinsics(scratch.put("a", "{\"fx\": 5,")), ErrorKind::Invalid, &["JSON"]);
}

#[test]
fn an_index_or_a_count_is_never_taken_for_a_coordinate() {
    let scratch = Scratch::new();
    for text in [
        "id,easting,northing,height\n1,1.5,2,3\n2,4,5,6\n",
        ",0,1,2\n0,1.5,2,3\n1,4,5,6\n",
        "1\n1.5 2 3 9\n1\n4 5 6 9\n",
        "//X,Y,Z,R\n2\n1.5,2,3,9\n4,5,6,9\n",
    ] {
        assert_eq!(
            points_of(&scratch.put("a.pts", text)).unwrap(),
            [[1.5, 2.0, 3.0], [4.0, 5.0, 6.0]],
            "{text}"
        );
    }
    assert_refused(
        points_of(&scratch.put("a.csv", "id,a,b,c\n1,1.5,2,3\n")),
        ErrorKind::Invalid,
        &["which of the 4 columns"],
    );
    assert_refused(
        points_of(&scratch.put("a.pts", "3\n1 2 3\n")),
        ErrorKind::Invalid,
        &["line 1", "fewer"],
    );
}

#[test]
fn a_bin_file_with_another_number_of_values_is_refused() {
    let scratch = Scratch::new();
    let point = |at: usize| {
        [
            at as f32 * 0.01,
            5.0 + (at as f32 * 0.1).sin(),
            1.0,
            (at * 37 % 256) as f32,
            (at * 91 % 256) as f32,
            9.0,
        ]
    };
    let file = |width: usize| {
        let values = (0..600).flat_map(|at| point(at).into_iter().take(width));
        points_of(&scratch.put("a.bin", Vec::from_iter(values.flat_map(f32::to_le_bytes))))
    };
    assert_eq!(file(4).unwrap().len(), 600);
    for width in [3, 5, 6] {
        assert_refused(file(width), ErrorKind::Invalid, &[&format!("{width} values each")]);
    }
}

#[test]
fn a_2d_map_leaves_out_the_floor_and_the_ceiling_but_not_a_table() {
    let room = |has_floor: bool| {
        let voxels =
            (0..20 * 20 * 22).map(|at| [at % 20, at / 20 % 20, at / 400]).map(|[x, y, z]| {
                let is_solid = z >= 20 || (z < 2 && has_floor) || x == 0 || (z == 8 && x > 8);
                ([x, y, z], if is_solid { State::Occupied } else { State::Free })
            });
        Export::new().heights(&Field::new(0.5, voxels))
    };
    assert_eq!((room(true), room(false)), (Some([1.0, 10.0]), Some([0.0, 10.0])));
}
