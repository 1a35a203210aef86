//! The one place where a report's markup is made. All text passes through it, and stays text.

use crate::geometry::Vec3;
use quick_xml::escape::escape;

/// What a click on a row or a card shows in the viewer.
#[derive(Clone, Copy)]
pub struct Target {
    pub frame: usize,
    /// A place to fly to, in the model.
    pub at: Option<Vec3>,
}

pub struct Row {
    pub cells: Vec<String>,
    pub target: Option<Target>,
    pub is_alarming: bool,
}

impl From<Vec<String>> for Row {
    fn from(cells: Vec<String>) -> Self {
        Self { cells, target: None, is_alarming: false }
    }
}

pub struct Writer<'a> {
    pub html: String,
    /// That of the next heading: 2, or 3 within a load case.
    pub level: usize,
    /// From the model's coordinates to the page's.
    to_page: &'a dyn Fn(&Vec3) -> [f64; 3],
}

impl<'a> Writer<'a> {
    pub fn new(to_page: &'a dyn Fn(&Vec3) -> [f64; 3]) -> Self {
        Self { html: String::new(), level: 2, to_page }
    }

    /// What `write` would add.
    pub fn draft<E>(&self, write: impl FnOnce(&mut Self) -> Result<(), E>) -> Result<String, E> {
        let mut own = Self { html: String::new(), ..*self };
        write(&mut own)?;
        Ok(own.html)
    }

    /// `start` is a tag with its attributes.
    fn element(&mut self, start: &str, text: &str) {
        let tag = start.split(' ').next().unwrap_or(start);
        self.html += &format!("<{start}>{}</{tag}>", escape(text));
    }

    /// No line ends within a vector, a number or a percentage.
    fn cell(&mut self, text: &str) {
        self.html += "<td>";
        if text.split(' ').all(|word| word.parse::<f64>().is_ok() || ["±", "%"].contains(&word)) {
            let (value, error) = text.split_once(" ± ").unwrap_or((text, ""));
            self.element("span", value);
            if !error.is_empty() {
                self.html.push(' ');
                self.element("span", &format!("± {error}"));
            }
        } else {
            self.with_whole_vectors(text);
        }
        self.html += "</td>";
    }

    fn with_whole_vectors(&mut self, text: &str) {
        for run in text.split_inclusive(']') {
            let (words, vector) = run.split_at(run.rfind('[').filter(|_| run.ends_with(']')).unwrap_or(run.len()));
            self.html += &escape(words);
            if !vector.is_empty() {
                self.element("span", vector);
            }
        }
    }

    fn attributes(&self, target: Option<Target>) -> String {
        let Some(Target { frame, at }) = target else { return String::new() };
        let place = at.map_or(String::new(), |at| format!(r#" data-at="{:?}""#, (self.to_page)(&at)));
        format!(r#" tabindex="0" data-frame="{frame}"{place}"#)
    }

    pub fn title(&mut self, text: &str) {
        self.element("h1", text);
    }

    pub fn heading(&mut self, text: &str) {
        self.html.push('\n');
        self.element(&format!("h{}", self.level), text);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.element("p", text);
    }

    /// In smaller print.
    pub fn remark(&mut self, text: &str) {
        self.element(r#"p class="remark""#, text);
    }

    pub fn warning(&mut self, text: &str) {
        self.element(r#"p class="warning""#, text);
    }

    pub fn listing(&mut self, text: &str) {
        self.element("pre", text);
    }

    /// A figure in large print, with its name above it and a remark below.
    pub fn card(&mut self, [name, value, remark]: [&str; 3], is_alarming: bool, target: Option<Target>) {
        let class = if is_alarming { "card alarming" } else { "card" };
        self.html += &format!(r#"<div class="{class}"{}>"#, self.attributes(target));
        self.element("span", name);
        self.element("strong", value);
        self.element("small", remark);
        self.html += "</div>";
    }

    /// Where the viewer draws a frame when the page is printed. With none, it draws what it shows.
    pub fn pictures(&mut self, frame: Option<usize>) {
        let frame = frame.map_or(String::new(), |frame| frame.to_string());
        self.html += &format!(r#"<figure data-pictures="{frame}"></figure>"#);
    }

    /// With no `head`, the first cell of each row is its name.
    pub fn table(&mut self, head: &[impl AsRef<str>], rows: impl IntoIterator<Item = impl Into<Row>>) {
        self.html += "<table><thead><tr>";
        head.iter().for_each(|name| self.element("th", name.as_ref()));
        self.html += "</thead>";
        for row in rows {
            let Row { cells, target, is_alarming } = row.into();
            let class = if is_alarming { r#" class="alarming""# } else { "" };
            self.html += &format!("\n<tr{class}{}>", self.attributes(target));
            for (column, cell) in cells.iter().enumerate() {
                if head.is_empty() && column == 0 { self.element("th", cell) } else { self.cell(cell) }
            }
        }
        self.html += "</table>";
    }

    /// Names, each with its value.
    pub fn facts(&mut self, rows: impl IntoIterator<Item = (impl Into<String>, String)>) {
        self.table(&[] as &[&str], rows.into_iter().map(|(name, value)| vec![name.into(), value]));
    }
}
