//! The skeleton that all searches share.
