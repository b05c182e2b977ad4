//! The twinmarket runtime as a durable chain inside the process.
