//! The layout of a G-EQDSK file. It has a title line that ends with the grid's sizes, a header of
//! 20 numbers, the arrays F, p, FF′, p′, ψ and q, and then the boundary and the limiter. Anything
//! after that is ignored.

use super::error::Error;
use super::numbers::Numbers;

const MIN_NODES: usize = 6;
const MAX_NODES: usize = 4_097;
const MAX_POINTS: usize = 10_000;

pub struct File {
    /// The numbers of nodes along R and Z.
    pub nodes: [usize; 2],
    /// The smallest (R, Z) of the grid, and the largest.
    pub corners: [[f64; 2]; 2],
    pub title: String,
    /// R and Z of the magnetic axis on line 3, and their copies on lines 4 and 5.
    pub axes: [[f64; 2]; 2],
    /// ψ on the axis and on the boundary from line 3, and their copies on lines 4 and 5.
    pub levels: [[f64; 2]; 2],
    /// R B_φ in the vacuum, according to the header.
    pub vacuum: f64,
    pub current: f64,
    pub poloidal_current: Vec<f64>,
    /// ψ at the nodes. The index along R varies fastest.
    pub psi: Vec<f64>,
    /// The error to report for the first NaN in `psi`, unless all NaNs turn out to lie outside the
    /// plasma, where they do no harm.
    pub gap_in_psi: Option<Error>,
    /// The safety factor, which may have NaNs.
    pub q: Vec<f64>,
    pub boundary: Vec<[f64; 2]>,
    pub limiter: Vec<[f64; 2]>,
}

pub fn read(text: &str) -> Result<File, Error> {
    let text = text.trim_start_matches('\u{feff}');
    let (title, body) = text.split_once(['\n', '\r']).unwrap_or((text, ""));
    let body = if text[title.len()..].starts_with("\r\n") { &body[1..] } else { body };
    let readings = pairs(title, 4);
    let is_within =
        |nodes: &[usize; 2]| nodes.iter().all(|count| (MIN_NODES..=MAX_NODES).contains(count));
    let mut refusal = None;
    // Two sizes with no space between them can be read in several ways. Only the right reading fits
    // the rest of the file.
    for &nodes in readings.iter().filter(|nodes| is_within(nodes)) {
        match with_sizes(title, Numbers::new(body, 2), nodes) {
            Ok(file) => return Ok(file),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    let cause = match readings.first() {
        Some([across, up]) if refusal.is_none() || across.min(up) > &MAX_NODES => {
            format!(
                "the grid of {across} × {up} is outside the limits of {MIN_NODES} to {MAX_NODES} nodes along each axis"
            )
        }
        Some(_) => return Err(refusal.expect("one was tried")),
        None => "the first line does not end with the grid's two sizes, so this is no G-EQDSK file"
            .into(),
    };
    Err(Error::Format { line: 1, cause })
}

/// Returns the possible readings of the two integers at the end of `line`. They may be separate
/// words, fill fixed fields of `width` or `width + 1` characters, or be followed by one more word.
fn pairs(line: &str, width: usize) -> Vec<[usize; 2]> {
    let (line, pair) = (line.trim_end(), |a: &str, b: &str| {
        Some([a.trim().parse().ok()?, b.trim().parse().ok()?])
    });
    let words: Vec<_> = line.split_whitespace().rev().take(3).collect();
    let of_words = |skipped: usize| pair(words.get(skipped + 1)?, words.get(skipped)?);
    let of_fields = |width: usize| {
        let start = line.len().checked_sub(2 * width)?;
        pair(line.get(start..start + width)?, line.get(start + width..)?)
    };
    [of_words(0), of_fields(width), of_fields(width + 1), of_words(1)]
        .into_iter()
        .flatten()
        .collect()
}

fn with_sizes(
    title: &str,
    mut numbers: Numbers,
    nodes @ [across, up]: [usize; 2],
) -> Result<File, Error> {
    let (header, _) = numbers.take_with_gaps(20, "the header")?;
    let [width, height, centre, left, middle, r, z, psi_axis, psi_boundary, field, current, ..] =
        header[..]
    else {
        unreachable!("there are 20")
    };
    let [.., psi_axis_again, _, r_again, _, z_again, _, psi_boundary_again, _, _] = header[..]
    else {
        unreachable!("there are 20")
    };
    if !(width > 0.0 && height > 0.0 && left >= 0.0) {
        let cause =
            "the grid's width and height must be positive, and it cannot start at a negative R";
        return Err(Error::Format { line: 2, cause: cause.into() });
    }
    let poloidal_current = numbers.take(across, "F")?;
    numbers.take_with_gaps(3 * across, "p, FF′ and p′")?;
    let (psi, gap_in_psi) = numbers.take_with_gaps(across * up, "ψ")?;
    // A gap in ψ may stand for several numbers. If the rest of the file then does not fit, report
    // the gap as the cause.
    let blame_gap = |error| gap_in_psi.clone().unwrap_or(error);
    let (q, _) = numbers.take_with_gaps(across, "q").map_err(blame_gap)?;

    let counts = match numbers.next_line("q").map_err(blame_gap)? {
        None => [0; 2],
        Some(line) => match pairs(line, 5)[..] {
            [counts, ..] if !line.contains('.') => counts,
            _ => return Err(numbers.refusal(format!("the numbers do not fit a grid of {across} × {up}: the counts of the boundary's and the limiter's points belong here"))),
        },
    };
    if counts.iter().any(|&count| count > MAX_POINTS) {
        return Err(numbers.refusal(format!("a curve is above the limit of {MAX_POINTS} points")));
    }
    let mut curve = |count: usize, what| {
        let points: Vec<[f64; 2]> = numbers.take(2 * count, what)?.as_chunks().0.into();
        match points.iter().find(|point| point[0] < 0.0) {
            Some([r, _]) => {
                Err(numbers.refusal(format!("{what}, which ends here, has a point at R = {r}")))
            }
            None => Ok(points),
        }
    };
    let (boundary, limiter) = (curve(counts[0], "the boundary")?, curve(counts[1], "the limiter")?);
    let corners = [[left, middle - 0.5 * height], [left + width, middle + 0.5 * height]];
    Ok(File {
        nodes,
        corners,
        title: title.into(),
        axes: [[r, z], [r_again, z_again]],
        levels: [[psi_axis, psi_boundary], [psi_axis_again, psi_boundary_again]],
        vacuum: centre * field,
        current,
        poloidal_current,
        psi,
        gap_in_psi,
        q,
        boundary,
        limiter,
    })
}

#[cfg(test)]
impl File {
    /// A file without data, whose nodes are at R = 3, 4.5, …, 12 and Z = −7, −3, …, 13.
    pub fn blank() -> Self {
        Self {
            nodes: [7, 6],
            corners: [[3.0, -7.0], [12.0, 13.0]],
            title: String::new(),
            axes: [[0.0; 2]; 2],
            levels: [[0.0; 2]; 2],
            vacuum: 0.0,
            current: 0.0,
            poloidal_current: Vec::new(),
            psi: Vec::new(),
            gap_in_psi: None,
            q: Vec::new(),
            boundary: Vec::new(),
            limiter: Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn the_sizes_may_be_words_or_fixed_fields_and_one_word_may_follow_them() {
        for (line, sizes) in [
            ("EFIT 3 65 129  ", [65, 129]),
            ("EFIT   310252049", [1025, 2049]),
            ("EFIT#0102502049", [1025, 2049]),
            ("EFIT 65 129 text", [65, 129]),
        ] {
            assert!(pairs(line, 4).contains(&sizes), "{line}");
        }
        assert!(pairs("EFIT", 4).is_empty());
    }

    #[test]
    fn the_sizes_are_blamed_if_no_reading_is_within_the_limits_or_both_are_too_large() {
        let is_blamed =
            |title| read(title).err().unwrap().to_string().contains("outside the limits");
        assert!(is_blamed("EFIT 5 65") && !is_blamed("EFIT 6 65"));
        // In fields of four characters, the second word alone can be read as 12 × 34.
        assert!(is_blamed("4098 00120034") && !is_blamed("4097 00120034"));
    }

    /// A file of 6 × 7 nodes, which starts with the five numbers of `grid` and ends with `curves`.
    fn text(grid: &str, curves: &str) -> String {
        format!("title 6 7\r\n{grid}\r\n{}\r\n{curves}\r\n", "1.5 ".repeat(15 + 5 * 6 + 42))
    }

    #[test]
    fn the_header_gives_the_corners_and_the_vacuum_field() {
        let file = read(&text("9 20 7 3 4", "1 1\n0 3 5 7")).unwrap();
        assert_eq!((file.corners, file.vacuum), ([[3.0, -6.0], [12.0, 14.0]], 10.5));
        assert_eq!((file.boundary, file.limiter), (vec![[0.0, 3.0]], vec![[5.0, 7.0]]));
    }

    #[test]
    fn an_impossible_grid_or_curve_is_refused_at_its_line() {
        for (grid, curves, start) in [
            ("0 20 7 3 4", "", "line 2: the grid's width"),
            ("9 0 7 3 4", "", "line 2: the grid's width"),
            ("9 20 7 -3 4", "", "line 2: the grid's width"),
            ("9 20 7 0 4", "0 10001", "line 4: a curve is above the limit"),
            ("9 20 7 0 4", "0 10000", "line 4: the file is cut"),
            ("9 20 7 0 4", "1.5 3 4", "line 4: the numbers do not fit"),
            ("9 20 7 0 4", "0 1\n-3 4", "line 5: the limiter"),
        ] {
            let error = read(&text(grid, curves)).err().unwrap().to_string();
            assert!(error.starts_with(start), "{error}");
        }
    }
}
