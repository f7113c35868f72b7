"""Model and Assessment: the posterior and a component give failure probabilities."""
