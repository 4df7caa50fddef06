//! Parsers for the values of flags.

use fiesta_map::{Isometry3, Point3, pose_from_matrix, pose_from_quaternion};

/// Finite numbers with commas or spaces between them.
pub fn list(text: &str) -> Result<Vec<f64>, String> {
    let number = |word: &str| match word.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(format!("`{word}` is not a finite number")),
    };
    let mut numbers = Vec::new();
    for part in text.split(',') {
        if part.trim().is_empty() {
            return Err("a number is missing".into());
        }
        for word in part.split_whitespace() {
            numbers.push(number(word)?);
        }
    }
    Ok(numbers)
}

/// Exactly `N` numbers.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    list(text)?
        .try_into()
        .map_err(|found: Vec<_>| format!("found {} numbers, expected {N}", found.len()))
}

/// `X,Y,Z`.
pub fn point(text: &str) -> Result<Point3<f64>, String> {
    numbers::<3>(text).map(Point3::from)
}

/// `X,Y,Z,QX,QY,QZ,QW`, or a 4×4 matrix by rows.
pub fn pose(text: &str) -> Result<Isometry3<f64>, String> {
    let pose = match list(text)?[..] {
        [x, y, z, qx, qy, qz, qw] => pose_from_quaternion([x, y, z], [qx, qy, qz, qw]),
        ref all if all.len() == 16 && all[12..] == [0.0, 0.0, 0.0, 1.0] => {
            pose_from_matrix(&[0, 4, 8].map(|row| std::array::from_fn(|at| all[row + at])))
        }
        ref other => {
            return Err(format!(
                "found {} numbers, expected 7, or 16 that end in 0,0,0,1",
                other.len()
            ));
        }
    };
    pose.map_err(|error| error.to_string())
}
