//! The fenced code blocks of pages and doc comments.

pub struct Block {
    /// The file and the line.
    pub place: String,
    /// What follows the opening fence.
    pub language: String,
    pub code: String,
}

pub fn blocks(file: &str, text: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), text.lines().zip(1..));
    while let Some((line, number)) = lines.next() {
        if let Some(language) = line.trim().strip_prefix("```") {
            let inside = lines.by_ref().take_while(|(line, _)| line.trim() != "```");
            let code = inside.flat_map(|(line, _)| [line, "\n"]).collect();
            blocks.push(Block {
                place: format!("{file}:{number}"),
                language: language.into(),
                code,
            });
        }
    }
    blocks
}

pub fn blocks_in_doc_comments(file: &str, source: &str) -> Vec<Block> {
    let comments = source.lines().map(str::trim_start).map(|line| {
        let comment = line.strip_prefix("///").or(line.strip_prefix("//!")).unwrap_or_default();
        comment.strip_prefix(' ').unwrap_or(comment)
    });
    blocks(file, &Vec::from_iter(comments).join("\n"))
}
