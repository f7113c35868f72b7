"""The probability that a limit state is reached: FORM, SORM, sampling and point estimates."""
