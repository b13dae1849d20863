//! The kinds that are checked only on request. Bitcode tells neither the sign of an operation nor a cast from an implicit
//! conversion, so clang is asked to *mark* each fault: its sanitizer puts a call on the branch where the fault happens.
//! The call does nothing, and the program goes on as it would have.

use super::kinds::Kind;

impl Kind {
    /// The sanitizers that mark it. A kind that has none is checked by default.
    fn sanitizers(self) -> Option<&'static str> {
        match self {
            Kind::UnsignedWrap => Some("unsigned-integer-overflow"),
            Kind::LossyConversion => Some(
                "implicit-unsigned-integer-truncation,implicit-signed-integer-truncation,implicit-integer-sign-change",
            ),
            Kind::SignedShift => Some("shift-base"),
            _ => None,
        }
    }

    pub fn is_default(self) -> bool {
        self.sanitizers().is_none()
    }

    /// What clang needs to mark it.
    pub fn clang_flags(self) -> Vec<String> {
        let flags = |names| {
            [format!("-fsanitize={names}"), format!("-fsanitize-recover={names}"), "-fsanitize-minimal-runtime".into()]
        };
        self.sanitizers().into_iter().flat_map(flags).flat_map(|flag| ["-Xclang".to_owned(), flag]).collect()
    }

    /// The kind that a call of this function marks, and what to say there.
    pub fn marked_by(function: &str) -> Option<(Kind, &'static str)> {
        Some(match function.strip_prefix("__ubsan_handle_")?.strip_suffix("_minimal")? {
            "add_overflow" => (Kind::UnsignedWrap, "this unsigned addition may wrap"),
            "sub_overflow" => (Kind::UnsignedWrap, "this unsigned subtraction may wrap"),
            "mul_overflow" => (Kind::UnsignedWrap, "this unsigned multiplication may wrap"),
            "negate_overflow" => (Kind::UnsignedWrap, "this unsigned negation may wrap"),
            "implicit_conversion" => (Kind::LossyConversion, "this implicit conversion may change the value"),
            "shift_out_of_bounds" => (Kind::SignedShift, "this signed shift may reach the sign bit"),
            _ => return None,
        })
    }
}
