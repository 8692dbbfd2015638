//! Text for a terminal, whose long lines can be broken to its width.

/// Lines of text. A command is kept on one line, so that it can be copied.
#[derive(Debug, Default)]
pub struct Prose(Vec<ProsePart>);

#[derive(Debug)]
enum ProsePart {
    Sentences(String),
    Command(String),
}

impl Prose {
    /// Appends whole lines.
    pub fn push(&mut self, lines: impl Into<String>) {
        self.0.push(ProsePart::Sentences(lines.into()));
    }

    /// Appends a whole line that must not be broken.
    pub fn push_command(&mut self, line: String) {
        self.0.push(ProsePart::Command(line));
    }

    /// The number of lines that the text takes on a terminal with so many `columns`.
    pub fn height(&self, columns: usize) -> usize {
        let lines_for = |line: &str| {
            let indent = line.len() - line.trim_start().len();
            let (mut lines, mut used) = (1, indent);
            for width in line.split_whitespace().map(|word| word.chars().count()) {
                if used + width > columns {
                    (lines, used) = (lines + 1 + width / columns, indent);
                }
                used += width % columns + 1;
            }
            lines
        };
        self.to_string().lines().map(lines_for).sum()
    }

    /// The text, with `fit` applied to all but the commands.
    pub fn fitted(&self, fit: impl Fn(&str) -> String) -> String {
        let parts = self.0.iter().map(|part| match part {
            ProsePart::Sentences(lines) => fit(lines),
            ProsePart::Command(line) => line.clone(),
        });
        parts.collect()
    }
}

impl From<String> for Prose {
    fn from(lines: String) -> Self {
        Self(vec![ProsePart::Sentences(lines)])
    }
}

impl std::fmt::Display for Prose {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.fitted(str::to_owned))
    }
}
