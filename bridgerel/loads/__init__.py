"""Ground motion, hazard and traffic."""
