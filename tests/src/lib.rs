//! End-to-end tests of the compiled contract on the real runtime.
