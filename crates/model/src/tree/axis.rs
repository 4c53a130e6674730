//! XPath's axes.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
    /// `self`
    Itself,
    /// `//@x` as one step.
    DescendantAttribute,
}

impl Axis {
    /// Positions on it count against document order.
    pub fn is_backward(self) -> bool {
        self.goes_up() || matches!(self, Self::Preceding | Self::PrecedingSibling)
    }

    pub fn goes_up(self) -> bool {
        matches!(self, Self::Parent | Self::Ancestor | Self::AncestorOrSelf)
    }

    pub fn goes_sideways(self) -> bool {
        matches!(self, Self::Following | Self::FollowingSibling | Self::Preceding | Self::PrecedingSibling)
    }
}
