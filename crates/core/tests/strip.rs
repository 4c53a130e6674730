//! Stripping white space and namespaces.

mod common;

use common::generate::for_documents;
use xmlb_core::value::Document;
use xmlb_core::{render, strip};
use xmlb_model::{ErrorKind, Result};

fn without_space(text: &str) -> String {
    common::print(&strip::space(&Document::open(&common::store(text)).unwrap()).unwrap())
}

fn without_namespaces(text: &str) -> Result<String> {
    let stored = common::store(text);
    let stripped = strip::namespaces(&Document::open(&stored)?)?;
    Ok(common::print(&stripped.unwrap_or(stored)))
}

#[test]
fn only_indentation_goes() {
    assert_eq!(without_space("<a>\n <b> </b>\n <!--c-->\n</a>"), "<a><b> </b><!--c--></a>");
    assert_eq!(without_space(" <a/> <b/> "), "<a/><b/>");
    assert_eq!(
        without_space("<a xml:space='preserve'> <b xml:space='default'> <c/> </b> </a>"),
        "<a xml:space=\"preserve\"> <b xml:space=\"default\"><c/></b> </a>"
    );
    for kept in ["<p>x<b><i/> <i/></b> </p>", "<a xml:space=\"preserve\"> <b> <c/> </b></a>", "x<a> <b/></a>", " ", ""]
    {
        assert_eq!(without_space(kept), kept);
    }
}

#[test]
fn names_lose_their_namespaces() {
    let text = "<!DOCTYPE p:a><p:a xmlns:p='u' xmlns='v' p:x='p:y' lang='de' xml:lang='en'><b/></p:a>";
    assert_eq!(without_namespaces(text).unwrap(), "<a x=\"p:y\" lang=\"de\" xml:lang=\"en\"><b/></a>");
    assert_eq!(without_namespaces("<!DOCTYPE a><a/>").unwrap(), "<!DOCTYPE a><a/>");
    for text in ["<a xmlns:p='u' x='1' p:x='1'/>", "<a xmlns:p='u' p:xmlns='v'/>"] {
        assert_eq!(without_namespaces(text).unwrap_err().kind(), ErrorKind::Content, "{text}");
    }
}

#[test]
fn random_documents_keep_the_rest() {
    let mut stripped_count = 0;
    for_documents(300, 1, |_, text| {
        let stored = common::store(text);
        let pretty = render::pretty(&Document::open(&stored).unwrap(), None).unwrap();
        common::assert_same(&without_space(&pretty), &without_space(text), "indenting is undone");

        let has_clash = common::first_text(&stored, "//*[@x and @p:x]").is_some();
        assert_eq!(without_namespaces(text).is_err(), has_clash);
        if let Ok(stripped) = without_namespaces(text) {
            assert!(!stripped.contains("xmlns"));
            let summary = "concat(count(//node()), ' ', count(//@*), ' ', /)";
            assert_eq!(common::first_text(&common::store(&stripped), summary), common::first_text(&stored, summary));
            stripped_count += 1;
        }
    });
    assert!(stripped_count > 100, "{stripped_count}");
}
