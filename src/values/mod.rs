//! Abstract values.
