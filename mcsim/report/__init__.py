"""Tables, figures and files for people."""
