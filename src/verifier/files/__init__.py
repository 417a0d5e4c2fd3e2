"""Reading and writing files. Nothing read from a file is ever executed."""
