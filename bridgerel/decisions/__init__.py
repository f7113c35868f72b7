"""From failure probabilities to decisions: what they cost, and which bridge comes first."""
