//! Parsers for the values of flags.

use fiesta_map::Point3;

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
