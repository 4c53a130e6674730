//! What the HTML and XHTML methods know about elements and attributes. Each list has names in lower case.

pub const XHTML: &str = "http://www.w3.org/1999/xhtml";
/// HTML5 writes their elements with no prefix.
pub const OWN_NAMESPACES: [&str; 3] = [XHTML, "http://www.w3.org/2000/svg", "http://www.w3.org/1998/Math/MathML"];

pub const VOID: &str = "area base br col embed hr img input link meta param";
pub const VOID_IN_4: &str = "basefont frame isindex";
pub const VOID_IN_5: &str = "keygen source track wbr";
/// Their text is not escaped.
pub const RAW: &str = "script style";
/// White space inside them shows.
pub const FORMATTED: &str = "pre script style textarea title";
/// White space beside them shows.
pub const INLINE: &str = "a abbr acronym applet area audio b basefont bdi bdo big br button canvas cite code data datalist del dfn em \
    embed font i iframe img input ins kbd label map mark math meter object output picture progress q ruby s samp select small span \
    strike strong sub sup svg textarea time tt u var video wbr";

/// Their only value is their name.
pub const BOOLEAN_ATTRIBUTES: &str = "async autofocus autoplay checked compact controls declare default defer disabled \
    formnovalidate hidden ismap loop multiple muted nohref noresize noshade novalidate nowrap open readonly required reversed selected";
pub const URI_ATTRIBUTES: &str = "action archive background cite classid codebase data datasrc formaction href icon longdesc manifest poster profile src usemap";

pub fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(name))
}
