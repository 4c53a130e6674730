//! The node store: big documents as pages of labelled nodes.
