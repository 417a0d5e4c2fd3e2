"""What a mechanism is, the built-in ones, ways to combine them, and users' own."""
