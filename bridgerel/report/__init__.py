"""Tables, plots and HTML, from stored results."""
