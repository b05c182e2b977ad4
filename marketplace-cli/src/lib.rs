//! Sell answers about your health data, never the data.
