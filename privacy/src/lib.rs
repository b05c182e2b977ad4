//! Noise, sensitivity and accounting for differentially private answers.
