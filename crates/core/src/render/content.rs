//! Tells the white space that only indents from the white space that matters.

use xmlb_model::tree::Tree;
use xmlb_model::xml::{Name, Sink, chars};
use xmlb_model::{Result, fallible};

/// What an element has directly inside it.
#[derive(Clone, Copy, Default)]
pub struct Content {
    pub has_markup: bool,
    /// Other than white space.
    pub has_text: bool,
    /// What its own `xml:space` says, if anything.
    pub preserves_space: Option<bool>,
}

impl Content {
    pub fn can_indent(self) -> bool {
        self.has_markup && !self.has_text && self.preserves_space != Some(true)
    }
}

/// The content of the document node, and then of each element in order.
pub fn survey(document: &impl Tree) -> Result<Vec<Content>> {
    let mut survey = Survey { contents: vec![Content::default()], open: vec![0] };
    document.replay_all(&mut survey).map(|()| survey.contents)
}

struct Survey {
    contents: Vec<Content>,
    open: Vec<usize>,
}

impl Survey {
    fn current(&mut self) -> &mut Content {
        &mut self.contents[self.open[self.open.len() - 1]]
    }
}

impl Sink for Survey {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, _: Name) -> Result<()> {
        self.current().has_markup = true;
        self.open.push(self.contents.len());
        fallible::push(&mut self.contents, Content::default())
    }

    fn namespace(&mut self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        if let ("xml", "space", "preserve" | "default") = (name.prefix, name.local, value) {
            self.current().preserves_space = Some(value == "preserve");
        }
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.current().has_text |= !chars::is_blank(text.as_bytes());
        Ok(())
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        self.current().has_markup = true;
        Ok(())
    }

    fn instruction(&mut self, _: &str, _: &str) -> Result<()> {
        self.current().has_markup = true;
        Ok(())
    }

    fn end(&mut self, _: Name) -> Result<()> {
        self.open.pop();
        Ok(())
    }
}
